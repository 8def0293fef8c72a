import { deviceMessages } from '../../../domain/messages/en/device.js';
import type { SealedWork } from '../api/client.js';
import { fail } from '../client-error.js';
import { deleteRows, selectRows, stagingOf } from '../store/entity-rows.js';
import { EVERYTHING, QUEUE, type Sql, type Transaction } from '../store/local-database.js';
import { selectOps } from '../store/op-rows.js';
import { CATALOG, patchRecord, readRecord } from '../store/stream-record.js';
import { queueRecovery } from '../sync/queue-recovery.js';
import type { Workspace } from './workspace.js';

async function countUnsent(sql: Sql, userId: string): Promise<number> {
  const [row] = await sql.query<{ count: number }>(
    `SELECT count(*) + (SELECT count(*) FROM records WHERE owner = ? AND unsent) AS count
    FROM ops WHERE user_id = ? AND state <> 'applied'`,
    [userId, userId],
  );
  return row?.count ?? 0;
}

/** Clears what a logout clears, and answers how many unsent ops stay. */
export async function sealAccount(
  tx: Transaction,
  { userId, expired }: Workspace,
  { keepData, discardUnsent }: { keepData: boolean; discardUnsent: boolean },
): Promise<number> {
  tx.topics.add(EVERYTHING).add(QUEUE);
  if (discardUnsent) {
    await tx.query("DELETE FROM ops WHERE user_id = ? AND state <> 'applied'", [userId]);
    await tx.query('DELETE FROM records WHERE owner = ? AND unsent', [userId]);
  }
  const unsent = await countUnsent(tx, userId);
  // Until a recovery has compared them, the cached rows may be work that the server has lost.
  // An expired session cannot tell, since a restore may be what took it.
  const unverified = expired || (await readRecord(tx, userId)).resync?.kind === 'recovery';
  if (keepData || (unverified && !discardUnsent)) return unsent;
  if (unsent === 0) await forgetAccount(tx, userId);
  else {
    await deleteRows(tx, userId);
    await tx.query('DELETE FROM records WHERE owner = ? AND NOT unsent', [userId]);
    await restartReading(tx, userId);
    await tx.query(
      `DELETE FROM ops WHERE user_id = ? AND entity_id NOT IN
        (SELECT entity_id FROM ops WHERE user_id = ? AND state <> 'applied')`,
      [userId, userId],
    );
  }
  return unsent;
}

/** The next sync is a first one. `seen` stays, so that a restore is still noticed. */
export async function restartReading(sql: Sql, owner: string): Promise<void> {
  await deleteRows(sql, stagingOf(owner));
  const start = { cursor: undefined, position: 0, firstSync: undefined, resync: undefined };
  await patchRecord(sql, owner, start);
}

export async function forgetAccount(sql: Sql, userId: string): Promise<void> {
  await deleteRows(sql, userId);
  await deleteRows(sql, stagingOf(userId));
  await sql.query('DELETE FROM ops WHERE user_id = ?', [userId]);
  await sql.query('DELETE FROM records WHERE owner = ?', [userId]);
  await sql.query('DELETE FROM streams WHERE owner = ?', [userId]);
}

export async function listSealed(sql: Sql, current: Workspace | undefined): Promise<SealedWork[]> {
  const owners = await sql.query<{ userId: string; entities: number }>(
    `SELECT owner AS userId, (SELECT count(*) FROM entities
      WHERE entities.owner = streams.owner AND data_json IS NOT NULL) AS entities
    FROM streams WHERE owner NOT IN (?, ?) ORDER BY owner`,
    [CATALOG, current?.userId ?? CATALOG],
  );
  const sealed: SealedWork[] = [];
  for (const { userId, entities } of owners) {
    const { email = null } = await readRecord(sql, userId);
    const adoptable = email !== null && email === current?.email;
    sealed.push({ userId, email, entities, unsentOps: await countUnsent(sql, userId), adoptable });
  }
  return sealed;
}

export async function findSealed(
  sql: Sql,
  current: Workspace | undefined,
  userId: string,
): Promise<SealedWork> {
  const found = (await listSealed(sql, current)).find((sealed) => sealed.userId === userId);
  return found ?? fail('NOT_FOUND', deviceMessages.noSealedWork());
}

/** A recovery into a log that never had any of it. Other devices that adopt add no duplicates. */
export async function adopt(tx: Transaction, workspace: Workspace, userId: string): Promise<void> {
  if (!(await findSealed(tx, workspace, userId)).adoptable) {
    fail('NOT_ADOPTABLE', deviceMessages.notAdoptable());
  }
  const moved = <T extends { entityId: string }>(held: T): T =>
    held.entityId === userId ? { ...held, entityId: workspace.userId } : held;
  const rows = (await selectRows(tx, userId)).map(moved);
  const ops = (await selectOps(tx, userId)).map((op) => ({
    ...moved(op),
    userId: workspace.userId,
  }));
  const owners = [workspace.userId, userId];
  await tx.query('UPDATE OR IGNORE records SET owner = ? WHERE owner = ? AND unsent', owners);
  tx.topics.add(EVERYTHING);
  await forgetAccount(tx, userId);
  await queueRecovery(tx, workspace, { rows, ops, server: [] });
}
