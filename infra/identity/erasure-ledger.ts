import { ACCOUNT_ERASED } from '../../domain/log/erasure.js';
import type { Sql } from '../postgres/database.js';

export const LEDGER = 'handz.erasures';

const BEFORE_EVERY_ID = '00000000-0000-0000-0000-000000000000';

/**
 * From its entry in the ledger, a stream takes no write. Once `sealed` it has its last event, and
 * the earlier ones count as gone, even where the log still shows them.
 */
export type Milestone = 'sealed' | 'finished';

export interface Erasure {
  readonly userId: string;
  readonly sealed: boolean;
}

/** Those of these users who are in the ledger. */
export async function erasedAmong(sql: Sql, userIds: readonly string[]): Promise<Erasure[]> {
  if (userIds.length === 0) return [];
  return sql.rows({
    name: 'erased-among',
    text: `SELECT user_id AS "userId", sealed_at IS NOT NULL AS sealed FROM ${LEDGER}
           WHERE user_id = ANY($1::uuid[])`,
    values: [[...new Set(userIds)]],
  });
}

/** True from the moment at which the user asked. */
export async function isErased(sql: Sql, userId: string): Promise<boolean> {
  return (await erasedAmong(sql, [userId])).length === 1;
}

export async function sealedAmong(sql: Sql, userIds: readonly string[]): Promise<Set<string>> {
  const erasures = await erasedAmong(sql, userIds);
  return new Set(erasures.filter(({ sealed }) => sealed).map(({ userId }) => userId));
}

/** Leaves each sealed stream only its last event. EventStoreDB's feed shows the rest until a scavenge. */
export async function withoutErased<Event extends { streamId: string; type: string }>(
  sql: Sql,
  events: readonly Event[],
): Promise<Event[]> {
  const sealed = await sealedAmong(
    sql,
    events.map(({ streamId }) => streamId),
  );
  return events.filter(({ streamId, type }) => type === ACCOUNT_ERASED || !sealed.has(streamId));
}

/** The next unfinished erasure, in order of user id. */
export async function nextErasure(sql: Sql, after = BEFORE_EVERY_ID): Promise<Erasure | undefined> {
  const [erasure] = await sql.rows<Erasure>({
    name: 'next-erasure',
    text: `SELECT user_id AS "userId", sealed_at IS NOT NULL AS sealed FROM ${LEDGER}
           WHERE finished_at IS NULL AND user_id > $1 ORDER BY user_id LIMIT 1`,
    values: [after],
  });
  return erasure;
}

/** Gives the time at which a milestone was first reached. `started` is a worker's first look. */
export async function reach(
  sql: Sql,
  userId: string,
  milestone: Milestone | 'started',
  now: number,
): Promise<number> {
  const column = `${milestone}_at`;
  const [row] = await sql.rows<{ at: Date }>({
    text: `UPDATE ${LEDGER} SET ${column} = coalesce(${column}, $2) WHERE user_id = $1
           RETURNING ${column} AS at`,
    values: [userId, new Date(now)],
  });
  return row?.at.getTime() ?? now;
}
