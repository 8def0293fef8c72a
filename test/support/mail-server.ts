import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import PostalMime from 'postal-mime';
import { SMTPServer } from 'smtp-server';
import { until } from './until.js';

const PASSWORD = 'p@ss/word';

export async function parseMail(raw: Buffer) {
  const mail = await PostalMime.parse(raw.toString());
  const link = /^http\S+/m.exec(mail.text)?.[0];
  return { ...mail, link, token: link && new URL(link).searchParams.get('token') };
}

/** A real SMTP server on loopback, which asks for a login. */
export class MailServer {
  url!: string;
  /** What it does with a recipient: take it, never answer, or refuse it with this code. */
  answer: 'accept' | 'stall' | number = 'accept';
  /** Every recipient that it was offered. */
  readonly offered: string[] = [];
  readonly unread = [];

  private readonly server = new SMTPServer({
    disabledCommands: ['STARTTLS'],
    allowInsecureAuth: true,
    disableReverseLookup: true,
    closeTimeout: 50,
    onAuth: ({ password }, _, done) =>
      password === PASSWORD ? done(null, { user: 'handz' }) : done(new Error('Wrong password')),
    onRcptTo: ({ address }, _, done) => {
      this.offered.push(address);
      if (this.answer === 'accept') done();
      else if (this.answer !== 'stall')
        done(Object.assign(new Error(`No mail for ${address}`), { responseCode: this.answer }));
    },
    onData: async (stream, { envelope }, done) => {
      const recipients = envelope.rcptTo.map(({ address }) => address).join();
      // It fails if either side hangs up halfway, and then there is nobody to answer.
      const raw = await buffer(stream).catch(() => undefined);
      if (raw === undefined) return;
      this.unread.push({ ...(await parseMail(raw)), recipients });
      done();
    },
  });

  async start() {
    this.server.on('error', () => undefined);
    const listener = this.server.listen(0, '127.0.0.1');
    await once(listener, 'listening');
    const { port } = listener.address() as AddressInfo;
    this.url = `smtp://handz:${encodeURIComponent(PASSWORD)}@127.0.0.1:${port}`;
    return this;
  }

  /** Waits for a mail, and takes it out of `unread`. */
  take(email: string, subject: RegExp) {
    return until(
      () => {
        const at = this.unread.findIndex(
          (it) => it.recipients === email && subject.test(it.subject),
        );
        return at >= 0 && this.unread.splice(at, 1)[0];
      },
      `a mail like ${subject} arrives`,
      15_000,
    );
  }

  stop() {
    return new Promise<void>((resolve) => this.server.close(resolve));
  }
}
