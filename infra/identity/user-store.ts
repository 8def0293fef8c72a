import type { Knex } from 'knex';

export interface User {
  readonly id: string;
  readonly email: string;
  readonly passwordHash: string;
}

const USERS = 'handz.users';

/** False if the email is taken. */
export async function insertUser(knex: Knex, user: User, now: number): Promise<boolean> {
  const inserted = await knex(USERS)
    .insert({
      id: user.id,
      email: user.email,
      password_hash: user.passwordHash,
      created_at: new Date(now),
    })
    .onConflict('email')
    .ignore()
    .returning('id');
  return inserted.length === 1;
}

export function findUser(
  knex: Knex,
  by: { id: string } | { email: string },
): Promise<User | undefined> {
  return knex(USERS)
    .where(by)
    .first<User | undefined>('id', 'email', 'password_hash as passwordHash');
}
