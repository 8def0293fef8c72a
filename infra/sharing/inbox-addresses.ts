import type { Knex } from 'knex';
import { LEDGER } from '../identity/erasure-ledger.js';

export interface Correspondent {
  readonly id: string;
  readonly address: string;
  readonly displayName: string | null;
}

/** Nobody, if the account is disabled or deleted. */
export function findCorrespondent(
  knex: Knex,
  by: { id: string } | { handle: string } | { inbox_address: string },
): Promise<Correspondent | undefined> {
  return knex('handz.users')
    .where({ ...by, disabled_at: null })
    .whereRaw(`NOT EXISTS (SELECT FROM ${LEDGER} WHERE user_id = id)`)
    .first<Correspondent | undefined>(
      'id',
      'inbox_address AS address',
      'display_name AS displayName',
    );
}
