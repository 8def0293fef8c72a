import type { ConflictPolicy } from '../../../domain/sync/op.js';
import type { Transaction } from '../store/local-database.js';
import { isActionOp, opsOf, putOp, removeOps, seqAt, withDependents } from '../store/op-rows.js';
import type { LocalOp } from '../store/op-rows.js';
import type { Author } from './enqueue.js';

/** Puts a rejected op and those behind it at the back of the queue, after what may have cured it. */
export async function requeue(
  tx: Transaction,
  { userId, random }: Author,
  rejected: LocalOp,
  onConflict: ConflictPolicy | undefined = rejected.onConflict,
): Promise<void> {
  const ops = await opsOf(tx, userId, rejected);
  const [, ...dependents] = withDependents(ops, rejected);
  // It rejoins the draft only if the user has not begun another since.
  const alone = ops.every((op) => op.opId === rejected.opId || op.draftRevision === 0);
  const outside =
    isActionOp(rejected) ||
    (rejected.payload?.superseded === true && rejected.opType === 'RECOVER');
  const draftRevision = rejected.draftRevision || (alone && !outside ? 1 : 0);
  const opId = rejected.lastError?.code === 'OP_ID_REUSED' ? random.uuid() : rejected.opId;
  const again = { state: 'sent', attemptCount: 0, lastError: null } as const;

  let seq = await seqAt(tx, userId, 'back');
  await removeOps(tx, [rejected]);
  await putOp(tx, { ...rejected, ...again, opId, seq, onConflict, draftRevision });
  for (const op of dependents) {
    const dependsOnOpId = op.dependsOnOpId === rejected.opId ? opId : op.dependsOnOpId;
    await putOp(tx, { ...op, ...again, seq: ++seq, dependsOnOpId });
  }
}
