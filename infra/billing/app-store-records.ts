import type { StoreRecord, StoreReport } from '../../domain/entitlements/app-store.js';
import { LOCKS } from '../postgres/advisory-locks.js';
import type { Sql } from '../postgres/database.js';

type Key = Pick<StoreReport, 'environment' | 'originalTransactionId'>;

const SELECT = `SELECT environment, user_id AS "ownerId", period, renewal,
                  named_period AS "namedPeriod"
                FROM handz.app_store_subscriptions`;

/** Holds the subscription to the end of the transaction, even if it has no row yet. */
export async function lockRecord(sql: Sql, key: Key): Promise<StoreRecord | undefined> {
  const { environment, originalTransactionId } = key;
  await sql.rows({
    text: 'SELECT pg_advisory_xact_lock($1, hashtext($2))',
    values: [LOCKS.subscription, originalTransactionId],
  });
  const [record] = await sql.rows<StoreRecord>({
    text: `${SELECT} WHERE environment = $1 AND original_transaction_id = $2`,
    values: [environment, originalTransactionId],
  });
  return record;
}

/** Those of these users who exist. Until the transaction ends, nothing else changes what they own. */
export async function lockOwners(sql: Sql, ids: readonly string[]): Promise<Set<string>> {
  const rows = await sql.rows<{ id: string }>({
    text: `SELECT id FROM handz.users WHERE id = ANY($1::uuid[])
             AND NOT EXISTS (SELECT FROM handz.erasures WHERE user_id = id)
           ORDER BY id FOR NO KEY UPDATE`,
    values: [ids],
  });
  return new Set(rows.map(({ id }) => id));
}

export async function saveRecord(sql: Sql, key: Key, record: StoreRecord): Promise<void> {
  const { ownerId, period, renewal, namedPeriod } = record;
  await sql.rows({
    text: `INSERT INTO handz.app_store_subscriptions VALUES ($1, $2, $3, $4, $5, $6)
           ON CONFLICT (environment, original_transaction_id) DO UPDATE
           SET user_id = excluded.user_id, period = excluded.period, renewal = excluded.renewal,
             named_period = excluded.named_period`,
    values: [key.environment, key.originalTransactionId, ownerId, period, renewal, namedPeriod],
  });
}

export function recordsOf(sql: Sql, userId: string): Promise<StoreRecord[]> {
  return sql.rows({ text: `${SELECT} WHERE user_id = $1`, values: [userId] });
}
