import type { Knex } from 'knex';

const USERS = 'handz.users';

/** Keeps the language that a sign-in asked for. One that asked for none changes nothing. */
export async function keepSignInLocale(
  knex: Knex,
  id: string,
  locale: string | undefined,
): Promise<void> {
  if (locale !== undefined) await knex(USERS).where({ id }).update({ sign_in_locale: locale });
}

export async function signInLocale(knex: Knex, id: string): Promise<string | undefined> {
  const row = await knex(USERS)
    .where({ id })
    .first<{ locale: string | null } | undefined>('sign_in_locale AS locale');
  return row?.locale ?? undefined;
}
