import type { Transaction } from '../store/local-database.js';
import { hasFailed, opsOf, putOp, selectOps, seqAt, withDependents } from '../store/op-rows.js';
import type { LocalOp } from '../store/op-rows.js';

/**
 * An action may depend on an op of another entity, which can be coalesced, refused, retried or
 * discarded meanwhile. This keeps the action behind whatever stands in that op's place.
 */
export async function mendFollowers(tx: Transaction, userId: string): Promise<void> {
  const followers = await tx.query<{ opId: string }>(
    `SELECT op_id AS opId FROM ops INDEXED BY ops_following
    WHERE user_id = ? AND follows IS NOT NULL AND state <> 'applied' ORDER BY seq`,
    [userId],
  );
  for (const { opId } of followers) {
    const [op] = await selectOps(tx, userId, 'op_id = ?', opId);
    if (op !== undefined && op.state !== 'rejected') await mend(tx, op);
  }
}

async function mend(tx: Transaction, op: LocalOp): Promise<void> {
  const { userId, follows, dependsOnOpId } = op;
  const [entityType = '', entityId = ''] = follows?.split('/') ?? [];
  const all = await opsOf(tx, userId, { entityType, entityId });
  const open = all.filter(({ state }) => state !== 'applied');
  const leader =
    dependsOnOpId === null
      ? undefined
      : (open.find(({ opId }) => opId === dependsOnOpId) ?? open.pop());
  const blocked = leader !== undefined && hasFailed(leader);
  const ahead = leader !== undefined && leader.seq > op.seq;
  if (leader?.opId === dependsOnOpId && !ahead && blocked === hasFailed(op)) return;

  const link = { dependsOnOpId: leader?.opId ?? null, follows: leader ? follows : null };
  let seq = await seqAt(tx, userId, 'back');
  for (const each of withDependents(await opsOf(tx, userId, op), op)) {
    await putOp(tx, {
      ...each,
      ...(each === op && link),
      ...(ahead && { seq: seq++ }),
      ...(blocked && { state: 'blocked' }),
      ...(!blocked && each.state === 'blocked' && { state: 'sent', lastError: null }),
    });
  }
}
