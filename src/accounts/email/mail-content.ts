import { LINK_MINUTES, type MailKind } from '../../../domain/accounts/account-mail.js';
import { mailMessages } from '../../../domain/messages/en/mail.js';
import { say, type Locale } from '../../../domain/messages/locales.js';
import type { Message } from '../../../domain/messages/message.js';
import type { Mail } from '../../../infra/mail/mailer.js';
import { markup } from '../pages/html.js';

interface Wording {
  readonly subject: Message;
  readonly intro: Message;
  readonly action?: Message;
  readonly notes: readonly Message[];
}

/** A mail holds nothing that a user wrote but the address, so a signup cannot be used to send spam. */
function wordingOf(kind: MailKind, email: string): Wording {
  switch (kind) {
    case 'verifyEmail':
    case 'resetPassword': {
      const minutes = LINK_MINUTES[kind];
      return {
        subject: mailMessages[`${kind}Subject`](),
        intro: mailMessages[`${kind}Intro`]({ email }),
        action: mailMessages[`${kind}Action`](),
        notes: [
          mailMessages[`${kind}Expiry`]({ minutes, hours: minutes / 60 }),
          mailMessages[`${kind}NotYou`](),
        ],
      };
    }
    case 'passwordChanged':
      return {
        subject: mailMessages.passwordChangedSubject(),
        intro: mailMessages.passwordChangedIntro({ email }),
        notes: [mailMessages.passwordChangedNotYou()],
      };
    case 'appleLinked':
    case 'googleLinked': {
      const provider = kind === 'appleLinked' ? 'Apple' : 'Google';
      return {
        subject: mailMessages.providerLinkedSubject({ provider }),
        intro: mailMessages.providerLinkedIntro({ provider, email }),
        notes: [mailMessages.providerLinkedNotYou({ provider })],
      };
    }
  }
}

export function mailContent(
  kind: MailKind,
  email: string,
  link: string | undefined,
  locale: Locale,
): Pick<Mail, 'subject' | 'text' | 'html'> {
  const wording = wordingOf(kind, email);
  const subject = say(wording.subject, locale);
  const intro = say(wording.intro, locale);
  const action = wording.action && say(wording.action, locale);
  const notes = wording.notes.map((note) => say(note, locale));
  const page = markup`<!doctype html>
<html lang="${locale}">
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
