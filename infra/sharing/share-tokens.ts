import { randomBytes } from 'node:crypto';
import type { Knex } from 'knex';
import { TOKEN_BYTES } from '../../domain/sharing/links/link-token.js';

const TOKENS = 'handz.share_tokens';
const COLUMNS = ['token', 'user_id AS userId', 'link_id AS linkId'];

export interface IssuedToken {
  readonly token: string;
  readonly userId: string;
  readonly linkId: string;
}

/** The same token however often a link's op is sent. */
export async function issueToken(
  knex: Knex,
  { userId, linkId }: Omit<IssuedToken, 'token'>,
  now: number,
): Promise<string | undefined> {
  const token = randomBytes(TOKEN_BYTES).toString('hex');
  const [row] = await knex(TOKENS)
    .insert({ token, user_id: userId, link_id: linkId, checked_at: new Date(now) })
    .onConflict(['user_id', 'link_id'])
    .merge(['checked_at'])
    .returning<{ token: string }[]>('token');
  return row?.token;
}

export function findToken(knex: Knex, token: string): Promise<IssuedToken | undefined> {
  return knex(TOKENS).where({ token }).first<IssuedToken | undefined>(COLUMNS);
}

/** The user's tokens that have gone longest without a check, of those last checked before a time. */
export function uncheckedTokens(
  knex: Knex,
  userId: string,
  before: number,
  count: number,
): Promise<IssuedToken[]> {
  return knex(TOKENS)
    .where({ user_id: userId })
    .where('checked_at', '<', new Date(before))
    .orderBy('checked_at')
    .limit(count)
    .select<IssuedToken[]>(COLUMNS);
}

export async function keepToken(knex: Knex, token: string, now: number): Promise<void> {
  await knex(TOKENS)
    .where({ token })
    .update({ checked_at: new Date(now) });
}

/** One that was issued again in the meantime stays. */
export async function dropToken(knex: Knex, token: string, before: number): Promise<void> {
  await knex(TOKENS).where({ token }).where('checked_at', '<', new Date(before)).delete();
}
