import type { JsonObject } from '../../../domain/json/json-value.js';
import type { EntityRef } from '../../../domain/log/event.js';
import type { Worded } from '../../../domain/messages/message.js';
import { OP_TYPES, type ConflictPolicy } from '../../../domain/sync/op.js';
import type { Origin } from '../../../domain/sync/recovery.js';
import type { Failure, QueuedOp } from '../api/sync.js';
import { wordsOf } from '../client-error.js';
import type { SqlValue } from '../sql-driver.js';
import { OF_ENTITY } from './entity-rows.js';
import { entityTopic, QUEUE, type Sql, type Transaction } from './local-database.js';

/** What an op was written against: an earlier op, else a server's version, else nothing. */
export interface OpBase {
  readonly before: JsonObject | null;
  readonly dependsOnOpId: string | null;
  readonly origin?: Origin;
}

/**
 * An op with the entity as it was before and after. An entity's draft is the `after` of its last
 * op, so a draft and its op cannot part.
 */
export interface LocalOp extends QueuedOp, OpBase {
  readonly seq: number;
  readonly after: JsonObject | null;
  readonly onConflict?: ConflictPolicy;
  /** How often a push of this op alone has been refused as a whole, with no result for the op. */
  readonly refusals?: number;
  /** Set once applied. The op stays until a pull has brought this event. */
  readonly oplogId: number | null;
  /** 0 for an op that is no part of the draft. */
  readonly draftRevision: number;
  /** Whether the run of the app that wrote it goes on, ended in order, or was cut short. */
  readonly run: 'open' | 'ended' | 'crashed';
  /** The key of the other entity whose op an action depends on. */
  readonly follows: string | null;
}

export const isActionOp = ({ opType }: LocalOp): boolean =>
  !OP_TYPES.some((edit) => edit === opType);

export const WAITING = "state IN ('queued', 'sent')";
export const FAILED = "state IN ('rejected', 'blocked')";

export const hasFailed = ({ state }: Pick<LocalOp, 'state'>): boolean =>
  state === 'rejected' || state === 'blocked';

/** What a new op starts with. */
export const UNSENT = {
  state: 'queued',
  attemptCount: 0,
  nextRetryAt: null,
  lastError: null,
  oplogId: null,
} as const;

type Context = Pick<LocalOp, 'before' | 'origin' | 'onConflict' | 'refusals'> &
  Pick<Failure, 'path' | 'gate'>;

type Stored = Omit<LocalOp, 'payload' | 'after' | 'lastError' | keyof Context> & {
  payload: string;
  after: string;
  context: string;
  code: string | null;
  message: string | null;
};

/** In the queue's order. */
export async function selectOps(
  sql: Sql,
  userId: string,
  where = '1',
  ...params: SqlValue[]
): Promise<LocalOp[]> {
  const rows = await sql.query<Stored>(
    `SELECT user_id AS userId, op_id AS opId, seq, state, op_type AS opType,
      entity_type AS entityType, entity_id AS entityId, device_id AS deviceId,
      depends_on_op_id AS dependsOnOpId, created_at AS createdAt, attempt_count AS attemptCount,
      next_retry_at AS nextRetryAt, last_error_code AS code, last_error_message AS message,
      oplog_id AS oplogId, draft_revision AS draftRevision, run, follows, payload_json AS payload,
      after_json AS "after", context_json AS context
    FROM ops WHERE user_id = ? AND ${where} ORDER BY +seq`,
    [userId, ...params],
  );
  return rows.map(({ payload, after, context, code, message, ...plain }) => {
    const { path, gate, ...base } = JSON.parse(context) as Context;
    return {
      ...plain,
      ...base,
      payload: JSON.parse(payload) as JsonObject | null,
      after: JSON.parse(after) as JsonObject | null,
      lastError:
        code === null
          ? null
          : { code, ...readWords(message), ...(path && { path }), ...(gate && { gate }) },
    };
  });
}

export function opsOf(sql: Sql, userId: string, ref: EntityRef): Promise<LocalOp[]> {
  return selectOps(sql, userId, OF_ENTITY, ref.entityType, ref.entityId);
}

/** SQLite's drivers refuse a NUL. */
export const storable = (text: string): string => text.split('\0').join('\ufffd');

/** The key is stored with the text, so that a rejection can be said in a language chosen later. */
export const storedWords = (error: Failure): string => JSON.stringify(wordsOf(error));

/** An older database holds the text alone. */
export function readWords(stored: string | null): Worded {
  return stored?.startsWith('{"message":')
    ? (JSON.parse(stored) as Worded)
    : wordsOf({ message: stored ?? '' });
}

export async function putOp(tx: Transaction, op: LocalOp): Promise<void> {
  const { before, origin, onConflict, refusals, lastError: error } = op;
  const { path, gate } = error ?? {};
  const context: Context = { before, origin, onConflict, refusals, path, gate };
  await tx.query(`INSERT OR REPLACE INTO ops VALUES (?${',?'.repeat(20)})`, [
    op.userId,
    op.opId,
    op.seq,
    op.state,
    op.opType,
    op.entityType,
    op.entityId,
    op.deviceId,
    op.dependsOnOpId,
    op.createdAt,
    op.attemptCount,
    op.nextRetryAt,
    error && storable(error.code),
    error && storedWords(error),
    op.oplogId,
    op.draftRevision,
    op.run,
    JSON.stringify(op.payload),
    JSON.stringify(op.after),
    JSON.stringify(context),
    op.follows,
  ]);
  tx.topics.add(QUEUE).add(entityTopic(op));
}

export async function removeOps(tx: Transaction, ops: readonly LocalOp[]): Promise<void> {
  for (const op of ops) {
    await tx.query('DELETE FROM ops WHERE user_id = ? AND op_id = ?', [op.userId, op.opId]);
    tx.topics.add(QUEUE).add(entityTopic(op));
  }
}

/** The place before the first op, or after the last. */
export async function seqAt(sql: Sql, userId: string, end: 'front' | 'back'): Promise<number> {
  const [row] = await sql.query<{ seq: number | null }>(
    `SELECT ${end === 'front' ? 'min(seq) - 1' : 'max(seq) + 1'} AS seq FROM ops WHERE user_id = ?`,
    [userId],
  );
  return row?.seq ?? 0;
}

/** An op and all of its entity that depend on it, from ops that are in the queue's order. */
export function withDependents(ops: readonly LocalOp[], first: LocalOp): LocalOp[] {
  const ids = new Set<string | null>([first.opId]);
  const rest = ops.filter((op) => !op.follows && ids.has(op.dependsOnOpId) && ids.add(op.opId));
  return [first, ...rest];
}
