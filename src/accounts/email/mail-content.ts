import { LINK_MINUTES, type MailKind } from '../../../domain/accounts/account-mail.js';
import { accountMessage } from '../../../domain/messages/account-messages.js';
import type { Mail } from '../../../infra/mail/mailer.js';
import { markup } from '../pages/html.js';

interface Wording {
  readonly subject: string;
  readonly intro: string;
  readonly action?: string;
  readonly notes: readonly string[];
}

/** A mail holds nothing that a user wrote but the address, so a signup cannot be used to send spam. */
function wordingOf(kind: MailKind, email: string): Wording {
  switch (kind) {
    case 'verifyEmail':
    case 'resetPassword': {
      const minutes = LINK_MINUTES[kind];
      return {
        subject: accountMessage(`mail.${kind}.subject`),
        intro: accountMessage(`mail.${kind}.intro`, { email }),
        action: accountMessage(`mail.${kind}.action`),
        notes: [
          accountMessage(`mail.${kind}.expiry`, { minutes, hours: minutes / 60 }),
          accountMessage(`mail.${kind}.notYou`),
        ],
      };
    }
    case 'passwordChanged':
      return notice(kind, { email });
    case 'appleLinked':
      return notice('providerLinked', { email, provider: 'Apple' });
    case 'googleLinked':
      return notice('providerLinked', { email, provider: 'Google' });
  }
}

function notice(
  name: 'passwordChanged' | 'providerLinked',
  values: Record<string, string>,
): Wording {
  return {
    subject: accountMessage(`mail.${name}.subject`, values),
    intro: accountMessage(`mail.${name}.intro`, values),
    notes: [accountMessage(`mail.${name}.notYou`, values)],
  };
}

export function mailContent(
  kind: MailKind,
  email: string,
  link: string | undefined,
): Pick<Mail, 'subject' | 'text' | 'html'> {
  const { subject, intro, action, notes } = wordingOf(kind, email);
  const page = markup`<!doctype html>
<html lang="en">
<head><meta charset="utf-8"><title>${subject}</title></head>
<body style="font: 16px/1.5 system-ui, sans-serif">
<p>${intro}</p>
${link !== undefined && markup`<p><a href="${link}"><strong>${action}</strong></a></p>`}
${notes.map((note) => markup`<p>${note}</p>`)}
</body>
</html>`;
  const paragraphs = [intro, ...(link === undefined ? [] : [`${action}\n${link}`]), ...notes];
  return { subject, text: `${paragraphs.join('\n\n')}\n`, html: page.text };
}
