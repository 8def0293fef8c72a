import type { Knex } from 'knex';
import { SYNTHETIC_PREFIX } from '../../domain/analytics/synthetic.js';
import { LEDGER } from './erasure-ledger.js';

const RANGE: [string, string] = [
  `${SYNTHETIC_PREFIX}000-0000-000000000000`,
  `${SYNTHETIC_PREFIX}fff-ffff-ffffffffffff`,
];

function present(knex: Knex): Knex.QueryBuilder {
  return knex('handz.users').whereRaw(`NOT EXISTS (SELECT FROM ${LEDGER} WHERE user_id = id)`);
}

export function syntheticUserIds(knex: Knex, limit: number): Promise<string[]> {
  return present(knex).whereBetween('id', RANGE).limit(limit).pluck<string[]>('id');
}

export async function hasOnlySyntheticUsers(knex: Knex): Promise<boolean> {
  const real = await present(knex).whereNotBetween('id', RANGE).limit(1).pluck<string[]>('id');
  return real.length === 0 && (await syntheticUserIds(knex, 1)).length > 0;
}
