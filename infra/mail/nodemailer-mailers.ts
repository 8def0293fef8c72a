import { mkdir, open, rename } from 'node:fs/promises';
import { join } from 'node:path';
import { createTransport, type NodemailerError, type SendMailOptions } from 'nodemailer';
import { inDataFolder } from '../data-folder/data-folder.js';
import { RecipientRefusedError, type Mail, type Mailer, type MailSettings } from './mailer.js';
import { OUTBOX, outboxNames } from './outbox-files.js';

const TIMEOUTS = { connectionTimeout: 10_000, greetingTimeout: 15_000, socketTimeout: 30_000 };
const PLAIN_TEXT = 'Content-Type: text/plain; charset=utf-8\r\nContent-Transfer-Encoding: 8bit';

type Sender = MailSettings['from'];

function messageOf({ to, date, subject, text, html }: Mail, from: Sender): SendMailOptions {
  // As an object, the address is never parsed as a list of several.
  const headers = { 'Auto-Submitted': 'auto-generated' };
  return { from, to: { name: '', address: to }, date, subject, text, html, headers };
}

export function smtpMailer(url: string, from: Sender): Mailer {
  const { username, hostname } = new URL(url);
  // A password never crosses a network in the clear, unless the URL says requireTLS=false.
  const requireTLS = username !== '' && !['localhost', '127.0.0.1', '[::1]'].includes(hostname);
  const transport = createTransport({ url, requireTLS, ...TIMEOUTS });
  return {
    async send(mail, signal) {
      try {
        await transport.sendMail({ ...messageOf(mail, from), signal });
      } catch (cause) {
        const { command, responseCode = 0 } = cause as NodemailerError;
        // Other refusals, of the login or the sender, are an admin's to mend. The mail waits.
        const isForGood = command === 'RCPT TO' && [501, 550, 551, 553].includes(responseCode);
        throw isForGood ? new RecipientRefusedError(undefined, { cause }) : cause;
      }
    },
  };
}

/** Writes each mail to `outbox/` in the data folder. A file appears whole or not at all. */
export function fileMailer(dataDir: string, from: Sender): Mailer {
  const transport = createTransport({ streamTransport: true, buffer: true, newline: 'windows' });
  return {
    async send(mail) {
      // Quoted-printable would break the link across lines, for someone who reads the file as text.
      const text = { raw: `${PLAIN_TEXT}\r\n\r\n${mail.text}` };
      const { message } = await transport.sendMail({ ...messageOf(mail, from), text });
      await inDataFolder(dataDir, async (folder) => {
        const outbox = join(folder, OUTBOX);
        const names = outboxNames(mail);
        await mkdir(outbox, { recursive: true, mode: 0o700 });
        const draft = join(outbox, names.draft);
        const file = await open(draft, 'w', 0o600);
        try {
          await file.writeFile(message as Buffer);
          await file.sync();
        } finally {
          await file.close();
        }
        await rename(draft, join(outbox, names.final));
      });
    },
  };
}
