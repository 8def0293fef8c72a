import type { Knex } from 'knex';
import { SYNTHETIC_PREFIX } from '../../domain/analytics/synthetic.js';
import { closeAccounts } from '../../infra/identity/close-account.js';
import { LEDGER } from '../../infra/identity/erasure-ledger.js';

/** A corner of the synthetic ids, so that analysts can tell these accounts from real ones. */
export const PLAYGROUND_PREFIX = `${SYNTHETIC_PREFIX}fff-bfff-`;
export const PLAYGROUND_LIFE_MS = 60 * 60_000;

/** For a tab that went away without a word. */
export function closeExpiredPlaygrounds(knex: Knex, now: number): Promise<void> {
  return knex.transaction(async (trx) => {
    const ids = await trx('handz.users')
      .whereBetween('id', [PLAYGROUND_PREFIX + '0'.repeat(12), PLAYGROUND_PREFIX + 'f'.repeat(12)])
      .where('created_at', '<=', new Date(now - PLAYGROUND_LIFE_MS))
      .whereRaw(`NOT EXISTS (SELECT FROM ${LEDGER} WHERE user_id = id)`)
      .forNoKeyUpdate()
      .skipLocked()
      .pluck<string[]>('id');
    if (ids.length > 0) await closeAccounts(trx, ids, now);
  });
}
