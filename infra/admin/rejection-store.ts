import { DAY_MS } from '../../domain/time/calendar.js';
import type { Sql } from '../postgres/database.js';

export const ERROR_QUEUE = {
  days: 7,
  entries: 10_000,
  entriesPerUser: 100,
  bytes: 64 * 1024 * 1024,
  opBytes: 300 * 1024,
} as const;

const TABLE = 'handz.rejected_ops';

export interface NewRejection {
  readonly userId: string;
  readonly deviceId: string;
  /** The same op, rejected again, has the same one. */
  readonly digest: string;
  readonly opId: string | null;
  readonly opType: string | null;
  readonly entityType: string | null;
  readonly entityId: string | null;
  readonly code: string;
  /** JSON text, as is `op`, since `jsonb` refuses NUL. */
  readonly error: string;
  readonly op: string | null;
  readonly atomic: boolean;
  readonly clockSkew: number;
  readonly times: number;
  readonly rejectedAt: Date;
}

export interface StoredRejection extends Omit<NewRejection, 'digest'> {
  readonly id: number;
  readonly rerunnable: boolean;
}

export interface RejectionFilter {
  readonly id?: number;
  readonly userId?: string;
  readonly code?: string;
}

const MATCHING = `($1::bigint IS NULL OR id = $1) AND ($2::uuid IS NULL OR user_id = $2)
  AND ($3::text IS NULL OR code = $3)`;

const matching = ({ id, userId, code }: RejectionFilter): unknown[] => [id, userId, code];
const oldest = (now: number): Date => new Date(now - ERROR_QUEUE.days * DAY_MS);

/** Leaves out the ops of an account that has gone. Each digest must come once for each user. */
export async function storeRejections(
  sql: Sql,
  rejections: readonly NewRejection[],
): Promise<void> {
  await sql.rows({
    text: `INSERT INTO ${TABLE} AS stored (user_id, device_id, digest, op_id, op_type, entity_type,
             entity_id, code, error, op, atomic, clock_skew, times, rejected_at)
           SELECT given.* FROM json_array_elements($1) WITH ORDINALITY AS listed (entry, place)
           CROSS JOIN json_to_record(entry) AS given ("userId" uuid, "deviceId" uuid,
             digest text, "opId" uuid, "opType" text, "entityType" text, "entityId" uuid, code text,
             error text, op text, atomic boolean, "clockSkew" bigint, times int, "rejectedAt" timestamptz)
           JOIN handz.users ON users.id = "userId" ORDER BY place FOR KEY SHARE OF users
           ON CONFLICT (user_id, digest) DO UPDATE SET code = excluded.code, error = excluded.error,
             times = stored.times + excluded.times, rejected_at = excluded.rejected_at`,
    values: [JSON.stringify(rejections)],
  });
}

/** Each user's share is cut first, so that one broken device cannot push the others out. */
export async function trimRejections(sql: Sql, now: number): Promise<void> {
  const { entries, entriesPerUser, bytes } = ERROR_QUEUE;
  await sql.rows({
    text: `WITH placed AS (
             SELECT id, rejected_at, coalesce(octet_length(op), 0) + octet_length(error) AS bytes,
               row_number() OVER (PARTITION BY user_id ORDER BY id DESC) AS place FROM ${TABLE}),
           totalled AS (
             SELECT id, count(*) OVER newest AS entries, sum(bytes) OVER newest AS bytes FROM placed
             WHERE place <= $1 AND rejected_at > $2 WINDOW newest AS (ORDER BY id DESC))
           DELETE FROM ${TABLE} WHERE id IN (
             SELECT id FROM placed EXCEPT SELECT id FROM totalled WHERE entries <= $3 AND bytes <= $4)`,
    values: [entriesPerUser, oldest(now), entries, bytes],
  });
}

/** The newest first. */
export function findRejections(
  sql: Sql,
  filter: RejectionFilter & { before?: number; limit: number; withOp?: true },
  now: number,
): Promise<StoredRejection[]> {
  return sql.rows({
    text: `SELECT id, user_id AS "userId", device_id AS "deviceId", op_id AS "opId",
             op_type AS "opType", entity_type AS "entityType", entity_id AS "entityId", code, error,
             ${filter.withOp ? 'op' : 'NULL AS op'}, atomic, op IS NOT NULL AND NOT atomic AS rerunnable,
             clock_skew AS "clockSkew", times, rejected_at AS "rejectedAt"
           FROM ${TABLE} WHERE ${MATCHING} AND id < $4 AND rejected_at > $5
           ORDER BY id DESC LIMIT $6`,
    values: [
      ...matching(filter),
      filter.before ?? Number.MAX_SAFE_INTEGER,
      oldest(now),
      filter.limit,
    ],
  });
}

export async function countRejections(sql: Sql, now: number): Promise<number> {
  const text = `SELECT count(*) FROM ${TABLE} WHERE rejected_at > $1`;
  return (await sql.rows<{ count: number }>({ text, values: [oldest(now)] }))[0]?.count ?? 0;
}

export async function deleteRejections(sql: Sql, filter: RejectionFilter): Promise<number> {
  const text = `DELETE FROM ${TABLE} WHERE ${MATCHING} RETURNING 1`;
  return (await sql.rows({ text, values: matching(filter) })).length;
}

export async function noteRejectedAgain(
  sql: Sql,
  { id, code, error }: Pick<StoredRejection, 'id' | 'code' | 'error'>,
): Promise<void> {
  const text = `UPDATE ${TABLE} SET code = $2, error = $3, times = times + 1 WHERE id = $1`;
  await sql.rows({ text, values: [id, code, error] });
}
