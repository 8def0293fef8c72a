import type { SyncEvent } from '../../../domain/log/event.js';
import { deviceMessages } from '../../../domain/messages/en/device.js';
import { worded } from '../../../domain/messages/format.js';
import type { Failure } from '../api/sync.js';
import { QUEUE, type Transaction } from '../store/local-database.js';
import {
  FAILED,
  hasFailed,
  isActionOp,
  opsOf,
  putOp,
  selectOps,
  UNSENT,
} from '../store/op-rows.js';
import { withDependents, type LocalOp } from '../store/op-rows.js';
import { contentOf, NO_BASE, type Author } from './enqueue.js';
import { requeue } from './requeue.js';

/** What the server said of one op. A status or a code may be newer than this client. */
export interface Result {
  readonly status: string;
  readonly oplogId?: number;
  readonly error?: Failure;
}

const UNEXPLAINED: Failure = { code: 'REJECTED', ...worded(deviceMessages.notApplied()) };

export async function recordResults(
  tx: Transaction,
  author: Author,
  batch: readonly LocalOp[],
  results: readonly Result[],
): Promise<void> {
  const applied: LocalOp[] = [];
  const stopped = new Set<string | null>();
  for (const [index, op] of batch.entries()) {
    const { status, oplogId, error = UNEXPLAINED } = results[index] as Result;
    if (oplogId !== undefined) {
      await markApplied(tx, op, oplogId);
      applied.push(op);
      continue;
    }
    // An op that only followed a stopped one was dealt with along with it.
    if (op.follows || !stopped.has(op.dependsOnOpId)) await stop(tx, author, op, status, error);
    stopped.add(op.opId);
  }
  await releaseWaiters(tx, author, applied);
}

async function markApplied(tx: Transaction, op: LocalOp, oplogId: number): Promise<void> {
  await tx.query(
    `UPDATE ops SET state = 'applied', oplog_id = ?, last_error_code = NULL, next_retry_at = NULL
    WHERE user_id = ? AND op_id = ?`,
    [oplogId, op.userId, op.opId],
  );
  await tx.query(
    `UPDATE ops INDEXED BY ops_following SET depends_on_op_id = NULL
    WHERE user_id = ? AND follows IS NOT NULL AND depends_on_op_id = ?`,
    [op.userId, op.opId],
  );
  tx.topics.add(QUEUE).add(op.entityType);
}

async function stop(
  tx: Transaction,
  author: Author,
  sent: LocalOp,
  status: string,
  error: Failure,
): Promise<void> {
  const ops = await opsOf(tx, author.userId, sent);
  const op = ops.find(({ opId }) => opId === sent.opId);
  if (op === undefined) return;
  const [, ...dependents] = withDependents(ops, op);
  const waits = status === 'blocked' && op.dependsOnOpId !== null;
  const explained = ops.some((other) => other.opId === op.dependsOnOpId && hasFailed(other));
  if (waits && !explained && !op.follows) {
    return detach(tx, author, op, dependents[0]);
  }
  // A refused deletion or choice has no content to show, so the entity shows as it was.
  const empty = dependents.length === 0 && (op.after === null || op.opType === 'RESOLVE_CONFLICT');
  const draftRevision = empty && !waits && !isActionOp(op) ? 0 : op.draftRevision;
  await putOp(tx, {
    ...op,
    state: waits ? 'blocked' : 'rejected',
    lastError: error,
    draftRevision,
  });
  for (const dependent of dependents) await putOp(tx, { ...dependent, state: 'blocked' });
}

/**
 * The op follows one that the log has lost. Sent whole and with no base, it is applied where the
 * entity is missing and is a conflict elsewhere.
 */
async function detach(
  tx: Transaction,
  { random }: Author,
  op: LocalOp,
  follower: LocalOp | undefined,
): Promise<void> {
  const opId = isActionOp(op) ? op.opId : random.uuid();
  const content = op.opType === 'UPSERT' ? contentOf(null, op.after) : {};
  await tx.query('DELETE FROM ops WHERE user_id = ? AND op_id = ?', [op.userId, op.opId]);
  await putOp(tx, { ...op, ...UNSENT, ...NO_BASE, ...content, opId, state: 'sent' });
  if (follower !== undefined) await putOp(tx, { ...follower, dependsOnOpId: opId });
}

/** An op that was refused for naming a missing entity goes again once that entity is there. */
async function releaseWaiters(
  tx: Transaction,
  author: Author,
  applied: readonly LocalOp[],
): Promise<void> {
  const made = applied.filter(({ before, after }) => before === null && after !== null);
  if (made.length === 0) return;
  const where = "state = 'rejected' AND last_error_code = 'REFERENCE_MISSING'";
  for (const op of await selectOps(tx, author.userId, where)) {
    const text = JSON.stringify([op.after, op.payload]);
    const named = (other: LocalOp): boolean =>
      other.entityId !== op.entityId && text.includes(other.entityId);
    if (made.some(named)) await requeue(tx, author, op);
  }
}

/** A pulled event is the result of its op too. It stands in for an answer that was lost. */
export async function recordEchoes(
  tx: Transaction,
  userId: string,
  events: readonly SyncEvent[],
): Promise<void> {
  if (events.length === 0) return;
  const oplogIds = new Map(events.map(({ opId, oplogId }) => [opId, oplogId]));
  const open = await tx.query<{ opId: string }>(
    `SELECT op_id AS opId FROM ops WHERE user_id = ? AND state <> 'applied' ORDER BY seq`,
    [userId],
  );
  for (const { opId } of open) {
    const oplogId = oplogIds.get(opId);
    if (oplogId === undefined) continue;
    // A compact page leaves out the earlier ops of the chain, which were applied before it.
    for (let id: string | null = opId; id !== null;) {
      const [op]: LocalOp[] = await selectOps(tx, userId, "op_id = ? AND state <> 'applied'", id);
      if (op !== undefined) await markApplied(tx, op, oplogId);
      if (op !== undefined && hasFailed(op)) await unblock(tx, op);
      id = op === undefined || op.follows ? null : op.dependsOnOpId;
    }
  }
}

async function unblock(tx: Transaction, op: LocalOp): Promise<void> {
  const failed = await selectOps(tx, op.userId, `${FAILED} AND entity_id = ?`, op.entityId);
  for (const dependent of withDependents(failed, op).slice(1)) {
    await putOp(tx, { ...dependent, state: 'sent', lastError: null });
  }
}

/** Drops the applied ops whose events the rows now show. Until then their drafts stay in view. */
export async function settleOps(tx: Transaction, userId: string, position: number): Promise<void> {
  const where = "WHERE user_id = ? AND state = 'applied' AND oplog_id <= ?";
  const params = [userId, position];
  const types = await tx.query<{ name: string }>(
    `SELECT DISTINCT entity_type AS name FROM ops ${where}`,
    params,
  );
  if (types.length > 0) await tx.query(`DELETE FROM ops ${where}`, params);
  for (const { name } of types) tx.topics.add(QUEUE).add(name);
}
