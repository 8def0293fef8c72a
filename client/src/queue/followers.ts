import { readRow } from '../store/entity-rows.js';
import type { Transaction } from '../store/local-database.js';
import { hasFailed, opsOf, putOp, selectOps, seqAt, withDependents } from '../store/op-rows.js';
import type { LocalOp } from '../store/op-rows.js';

/** These need the server to have their flow or move, in any version. */
const ANY_VERSION = ['APPEND_LOG', 'UPLOAD_MEDIA'];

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
  const ref = { entityType, entityId };
  const all = await opsOf(tx, userId, ref);
  const open = all.filter(({ state }) => state !== 'applied');
  let leader =
    dependsOnOpId === null
      ? undefined
      : (open.find(({ opId }) => opId === dependsOnOpId) ?? open.pop());
  if (leader && hasFailed(leader) && ANY_VERSION.includes(op.opType)) {
    // An applied op stays in the queue until the row shows it.
    const applied = all.filter(({ state }) => state === 'applied').pop();
    if (applied ? applied.after : (await readRow(tx, userId, ref))?.data) leader = undefined;
  }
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
