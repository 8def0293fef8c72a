import { normaliseEmail, PASSWORD_LENGTH } from '../../../domain/accounts/credentials.js';
import { passwordFault } from '../../../domain/accounts/credentials.js';
import { passwordMessages } from '../../../domain/messages/en/password.js';
import { worded } from '../../../domain/messages/format.js';
import type { Failure } from '../api/sync.js';
import type { Context } from '../screens/context.js';
import type { EmailCalls } from './api.js';
import { ACCOUNT, askProfile } from './profile.js';

/** For a form, as the user types. Only the server holds the list of common passwords. */
export function checkPassword(password: string, email = ''): Failure | null {
  const known = { email: normaliseEmail(email), commonPasswords: new Set<string>() };
  const fault = passwordFault(password, known);
  if (fault === undefined) return null;
  const message = {
    tooShort: passwordMessages.tooShort({ min: PASSWORD_LENGTH.min }),
    tooLong: passwordMessages.tooLong({ max: PASSWORD_LENGTH.max }),
    common: passwordMessages.common(),
  }[fault];
  return { code: 'WEAK_PASSWORD', ...worded(message) };
}

export function emailCalls(context: Context): EmailCalls {
  const { send, sendPublic } = context;
  return {
    async resendVerification() {
      await send({ path: '/v1/auth/resend-verification', method: 'POST' });
    },
    async verifyEmail(token) {
      await sendPublic({ path: '/v1/auth/verify-email', body: { token } });
      // The link works with nobody signed in, and the token is spent whatever comes of this.
      await askProfile(context, { path: ACCOUNT }).catch(() => undefined);
    },
    async forgotPassword(email) {
      await sendPublic({ path: '/v1/auth/forgot-password', body: { email } });
    },
    async resetPassword(token, password) {
      await sendPublic({ path: '/v1/auth/reset-password', body: { token, password } });
    },
    async changePassword({ currentPassword, newPassword, keepOtherSessions }) {
      const body = { currentPassword, newPassword, keepOtherSessions };
      await send({ path: '/v1/auth/change-password', body });
    },
  };
}
