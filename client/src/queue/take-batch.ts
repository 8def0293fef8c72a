import type { JsonObject } from '../../../domain/json/json-value.js';
import { LIMITS } from '../../../domain/log/limits.js';
import { formatTime } from '../../../domain/sync/field-schemas.js';
import { QUEUE, type Transaction } from '../store/local-database.js';
import { selectOps, WAITING, type LocalOp } from '../store/op-rows.js';

/** Room for an op's ids and other fields beside its payload. */
const ENVELOPE_BYTES = 320;

/** Far below the server's limit, so that a batch gets through a weak signal within its deadline. */
export const BATCH_BYTES = 512 * 1024;

export interface Batch {
  readonly ops: readonly LocalOp[];
  readonly bytes: number;
}

/** Whether pushes get through: the last sync failed, nothing says otherwise, or one just has. */
export type Reach = 'doubted' | 'assumed' | 'shown';

/**
 * The next ops, if any wait. They are stored as sent before they leave, and so never change. The
 * batch is empty where a probe must go first, as a deletion that is sent cannot be taken back.
 */
export async function takeBatch(
  tx: Transaction,
  userId: string,
  maxBytes: number,
  reach: Reach,
): Promise<Batch | undefined> {
  const sizes = await tx.query<{ seq: number; size: number; newDeletion: number }>(
    `SELECT seq, length(CAST(payload_json AS BLOB)) AS size,
      state = 'queued' AND op_type = 'DELETE' AS newDeletion FROM ops INDEXED BY ops_in_order
    WHERE user_id = ? AND ${WAITING} ORDER BY seq LIMIT ${LIMITS.opsPerPush}`,
    [userId],
  );
  let bytes = 0;
  let last: number | undefined;
  for (const { seq, size, newDeletion } of sizes) {
    if (last !== undefined && bytes + size + ENVELOPE_BYTES > maxBytes) break;
    if (reach === 'doubted' || (newDeletion && reach !== 'shown')) return { ops: [], bytes: 0 };
    bytes += size + ENVELOPE_BYTES;
    last = seq;
  }
  if (last === undefined) return undefined;
  const chosen = `${WAITING} AND seq <= ?`;
  await tx.query(
    `UPDATE ops SET state = 'sent', attempt_count = attempt_count + 1, next_retry_at = NULL
    WHERE user_id = ? AND ${chosen}`,
    [userId, last],
  );
  tx.topics.add(QUEUE);
  return { ops: await selectOps(tx, userId, chosen, last), bytes };
}

export function wireOp(op: LocalOp): JsonObject {
  const { opId, opType, entityType, entityId, payload, dependsOnOpId, origin, onConflict } = op;
  return {
    opId,
    opType,
    entityType,
    entityId,
    ...(payload && { payload }),
    ...(dependsOnOpId !== null && { dependsOnOpId }),
    ...(origin && { baseRevision: origin.revision }),
    ...(onConflict && { onConflict }),
    createdAt: formatTime(op.createdAt),
  };
}
