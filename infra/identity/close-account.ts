import type { Knex } from 'knex';
import { LEDGER } from './erasure-ledger.js';

/** Sessions go with their devices. */
const EMPTIED = [
  'devices',
  'identities',
  'avatars',
  'link_tokens',
  'mail_queue',
  'subscription_states',
];

/**
 * Enters users in the ledger, removes every way in, and frees their addresses, handles and
 * subscriptions. Their emptied rows stay for now, so that purge steps can read what refers to them.
 */
export async function closeAccounts(
  trx: Knex.Transaction,
  userIds: readonly string[],
  now: number,
): Promise<void> {
  const [ids, at] = [[...userIds], new Date(now)];
  await trx.raw(
    `INSERT INTO ${LEDGER} (user_id, requested_at) SELECT unnest(?::uuid[]), ? ON CONFLICT DO NOTHING`,
    [ids, at],
  );
  // No handle that a user can choose has a hyphen.
  await trx.raw(
    `UPDATE handz.users SET email = NULL, pending_email = NULL, password_hash = NULL,
       display_name = NULL, handle = id::text, disabled_at = ? WHERE id = ANY(?::uuid[])`,
    [at, ids],
  );
  const theirs = (table: string): Knex.QueryBuilder =>
    trx(`handz.${table}`).whereRaw('user_id = ANY(?::uuid[])', [ids]);
  for (const table of EMPTIED) await theirs(table).delete();
  await theirs('app_store_subscriptions').update({ user_id: null });
}
