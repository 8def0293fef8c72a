import type { LinkPurpose } from '../../../domain/accounts/account-mail.js';
import { PASSWORD_LENGTH } from '../../../domain/accounts/credentials.js';
import { pageMessages } from '../../../domain/messages/en/page.js';
import { reworded } from '../../../domain/messages/format.js';
import { CATALOGUES, say, type Locale } from '../../../domain/messages/locales.js';
import type { Message, Worded } from '../../../domain/messages/message.js';
import { markup, type Html } from './html.js';
import type { Page } from './page-layout.js';

export interface FormError {
  readonly field: 'password' | 'repeat';
  readonly message: Worded;
}

function textPage(status: number, heading: Message, ...texts: Message[]): Page {
  const body = (locale: Locale): Html =>
    markup`${texts.map((text) => markup`<p>${say(text, locale)}</p>`)}`;
  return { status, heading, body };
}

export function donePage(name: 'emailVerified' | 'passwordReset'): Page {
  return textPage(200, pageMessages[`${name}Heading`](), pageMessages[`${name}Body`]());
}

export function deadLinkPage(purpose: LinkPurpose): Page {
  const advice = pageMessages[`${purpose}Again`]();
  return textPage(400, pageMessages.deadLinkHeading(), pageMessages.deadLinkBody(), advice);
}

export function failedPage(status: number): Page {
  const reason = status === 429 || status >= 500 ? 'busy' : 'unreadable';
  return textPage(status, pageMessages.failedHeading(), pageMessages[reason]());
}

/** These forms have no `action`: each posts to its own address, which holds the token. */
export function verifyEmailPage(email: string): Page {
  const body = (
    locale: Locale,
  ): Html => markup`<p>${say(pageMessages.verifyEmailIntro({ email }), locale)}</p>
<p class="hint">${say(pageMessages.verifyEmailNotYou(), locale)}</p>
<form method="post"><button>${say(pageMessages.verifyEmailSubmit(), locale)}</button></form>`;
  return { status: 200, heading: pageMessages.verifyEmailHeading(), body };
}

/** The address is a field so that a password manager knows which entry to update. */
export function resetPasswordPage(email: string, error?: FormError): Page {
  const body = (
    locale: Locale,
  ): Html => markup`<p>${say(pageMessages.resetPasswordIntro(), locale)}</p>
<form method="post" novalidate>
<label for="email">${say(pageMessages.emailLabel(), locale)}</label>
<input id="email" type="email" autocomplete="username" value="${email}" readonly>
<label for="password">${say(pageMessages.passwordLabel(), locale)}</label>
<p class="hint" id="hint">${say(pageMessages.passwordHint(PASSWORD_LENGTH), locale)}</p>
${passwordInput('password', error, locale)}
<label for="repeat">${say(pageMessages.repeatLabel(), locale)}</label>
${passwordInput('repeat', error, locale)}
<button>${say(pageMessages.resetPasswordSubmit(), locale)}</button>
</form>`;
  return { status: error ? 400 : 200, heading: pageMessages.resetPasswordHeading(), body };
}

function passwordInput(
  field: FormError['field'],
  error: FormError | undefined,
  locale: Locale,
): Html {
  const isWrong = error?.field === field;
  const notes = [...(field === 'password' ? ['hint'] : []), ...(isWrong ? ['error'] : [])];
  return markup`${isWrong && markup`<p class="error" id="error" role="alert">${reworded(error.message, CATALOGUES[locale]).message}</p>`}
<input id="${field}" name="${field}" type="password" autocomplete="new-password" required
${notes.length > 0 && markup`aria-describedby="${notes.join(' ')}"`}
${isWrong && markup`aria-invalid="true"`}>`;
}
