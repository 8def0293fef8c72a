import { PASSWORD_LENGTH, passwordFault } from '../../domain/accounts/credentials.js';
import { passwordMessages } from '../../domain/messages/en/password.js';
import { commonPasswords, hashPassword } from '../../infra/passwords.js';
import { Problem } from '../http/problem.js';

/** The hash to store for a password that a user has chosen, unless it is too weak. */
export async function hashNewPassword(password: string, email: string | null): Promise<string> {
  const fault = passwordFault(password, { email, commonPasswords: await commonPasswords() });
  if (fault === undefined) return hashPassword(password);
  const message = passwordMessages[fault](PASSWORD_LENGTH);
  throw new Problem('WEAK_PASSWORD', message);
}
