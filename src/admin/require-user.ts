import { accountMessages } from '../../domain/messages/en/account.js';
import { findUser, type User } from '../../infra/identity/user-store.js';
import type { Database } from '../../infra/postgres/database.js';
import { Problem } from '../http/problem.js';

export async function requireUser({ knex }: Database, id: string): Promise<User> {
  const user = await findUser(knex, { id });
  if (user === undefined) throw new Problem('NOT_FOUND', accountMessages.noSuchUser());
  return user;
}
