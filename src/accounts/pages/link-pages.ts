import type { LinkPurpose } from '../../../domain/accounts/account-mail.js';
import { PASSWORD_LENGTH } from '../../../domain/accounts/credentials.js';
import {
  accountMessage,
  type AccountMessageKey,
} from '../../../domain/messages/account-messages.js';
import { markup, type Html } from './html.js';
import type { Page } from './page-layout.js';

export interface FormError {
  readonly field: 'password' | 'repeat';
  readonly message: string;
}

function textPage(status: number, heading: AccountMessageKey, ...texts: AccountMessageKey[]): Page {
  const paragraphs = texts.map((key) => markup`<p>${accountMessage(key)}</p>`);
  return { status, heading: accountMessage(heading), body: markup`${paragraphs}` };
}

export function donePage(name: 'emailVerified' | 'passwordReset'): Page {
  return textPage(200, `page.${name}.heading`, `page.${name}.body`);
}

export function deadLinkPage(purpose: LinkPurpose): Page {
  return textPage(400, 'page.deadLink.heading', 'page.deadLink.body', `page.deadLink.${purpose}`);
}

export function failedPage(status: number): Page {
  const reason = status === 429 || status >= 500 ? 'busy' : 'unreadable';
  return textPage(status, 'page.failed.heading', `page.failed.${reason}`);
}

/** These forms have no `action`: each posts to its own address, which holds the token. */
export function verifyEmailPage(email: string): Page {
  const body = markup`<p>${accountMessage('page.verifyEmail.intro', { email })}</p>
<p class="hint">${accountMessage('page.verifyEmail.notYou')}</p>
<form method="post"><button>${accountMessage('page.verifyEmail.submit')}</button></form>`;
  return { status: 200, heading: accountMessage('page.verifyEmail.heading'), body };
}

/** The address is a field so that a password manager knows which entry to update. */
export function resetPasswordPage(email: string, error?: FormError): Page {
  const body = markup`<p>${accountMessage('page.resetPassword.intro')}</p>
<form method="post" novalidate>
<label for="email">${accountMessage('page.resetPassword.emailLabel')}</label>
<input id="email" type="email" autocomplete="username" value="${email}" readonly>
<label for="password">${accountMessage('page.resetPassword.passwordLabel')}</label>
<p class="hint" id="hint">${accountMessage('page.resetPassword.hint', PASSWORD_LENGTH)}</p>
${passwordInput('password', error)}
<label for="repeat">${accountMessage('page.resetPassword.repeatLabel')}</label>
${passwordInput('repeat', error)}
<button>${accountMessage('page.resetPassword.submit')}</button>
</form>`;
  return { status: error ? 400 : 200, heading: accountMessage('page.resetPassword.heading'), body };
}

function passwordInput(field: FormError['field'], error: FormError | undefined): Html {
  const isWrong = error?.field === field;
  const notes = [...(field === 'password' ? ['hint'] : []), ...(isWrong ? ['error'] : [])];
  return markup`${isWrong && markup`<p class="error" id="error" role="alert">${error.message}</p>`}
<input id="${field}" name="${field}" type="password" autocomplete="new-password" required
${notes.length > 0 && markup`aria-describedby="${notes.join(' ')}"`}
${isWrong && markup`aria-invalid="true"`}>`;
}
