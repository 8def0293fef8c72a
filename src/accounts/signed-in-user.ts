import { accountMessages } from '../../domain/messages/en/account.js';
import type { User } from '../../infra/identity/user-store.js';
import { Problem } from '../http/problem.js';

/** A token can outlast its account by the second or so that nodes take to hear of it. */
export function signedIn(user: User | undefined): User {
  if (user !== undefined && !user.disabled) return user;
  throw new Problem('UNAUTHORIZED', accountMessages.sessionEnded());
}
