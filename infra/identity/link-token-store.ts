import { createHash, randomBytes } from 'node:crypto';
import type { Knex } from 'knex';
import { LINK_MINUTES, type LinkPurpose } from '../../domain/accounts/account-mail.js';

const TOKENS = 'handz.link_tokens';

const hashOf = (token: string): string => createHash('sha256').update(token).digest('base64url');

/** Only its hash is stored. It is in hex, since mail programs cut a final - or _ off a link. */
export async function issueLinkToken(
  knex: Knex,
  { userId, purpose }: { userId: string; purpose: LinkPurpose },
  now: number,
): Promise<string> {
  const token = randomBytes(24).toString('hex');
  const expiresAt = new Date(now + LINK_MINUTES[purpose] * 60_000);
  await knex(TOKENS).insert({
    hash: hashOf(token),
    user_id: userId,
    purpose,
    expires_at: expiresAt,
  });
  return token;
}

/** The id of the user whose live token this is. */
export async function linkTokenOwner(
  knex: Knex,
  { token, purpose }: { token: string; purpose: LinkPurpose },
  now: number,
): Promise<string | undefined> {
  const owners = await knex(TOKENS)
    .where({ hash: hashOf(token), purpose })
    .where('expires_at', '>', new Date(now))
    .pluck<string[]>('user_id');
  return owners[0];
}

/** Voids the links that were sent, and those still waiting to be. */
export async function voidLinks(
  knex: Knex,
  userId: string,
  purposes: readonly LinkPurpose[] = Object.keys(LINK_MINUTES) as LinkPurpose[],
): Promise<void> {
  await knex('handz.mail_queue').where({ user_id: userId }).whereIn('kind', purposes).delete();
  await knex(TOKENS).where({ user_id: userId }).whereIn('purpose', purposes).delete();
}
