import type { Author } from '../queue/enqueue.js';
import { settleOps } from '../queue/record-results.js';
import { deleteRows, selectRows, stagingOf, storeChanges } from '../store/entity-rows.js';
import { EVERYTHING, type Transaction } from '../store/local-database.js';
import { selectOps } from '../store/op-rows.js';
import { patchRecord, readRecord, type Resync } from '../store/stream-record.js';
import { fetchPage, fetchSummary, reportProgress } from './pull.js';
import { queueRecovery } from './queue-recovery.js';
import type { SyncRun } from './sync-run.js';

export function beginResync(
  run: Pick<SyncRun, 'owner' | 'write'>,
  kind: Resync['kind'],
): Promise<unknown> {
  return run.write(async (tx) => {
    await deleteRows(tx, stagingOf(run.owner));
    return patchRecord(tx, run.owner, { resync: { kind } });
  });
}

/**
 * Reads the whole stream again beside the rows in use, and swaps the two in one transaction. A
 * crash or a second restore on the way costs nothing. The catalog has no `author`.
 */
export async function finishResync(run: SyncRun, author?: Author): Promise<void> {
  const { owner } = run;
  const staging = stagingOf(owner);
  const record = await run.read((sql) => readRecord(sql, owner));
  if (record.resync === undefined) return;
  const { kind } = record.resync;
  // A repair trusts the log to have all that the device holds, so it must notice a restore.
  const seen = kind === 'repair' ? record.seen?.mark : undefined;
  const total = author && (await fetchSummary(run, seen)).entities;

  for (let { cursor } = record.resync, more = true; more;) {
    if (total !== undefined) await reportProgress(run, staging, { kind, group: null, total });
    const page = await fetchPage(run, { mode: 'compact', cursor, seen });
    ({ cursor, hasMore: more } = page);
    await run.write(async (tx) => {
      await storeChanges(tx, staging, page.events);
      tx.topics.clear();
      if (page.hasMore) return void (await patchRecord(tx, owner, { resync: { kind, cursor } }));

      if (kind === 'recovery' && author !== undefined) await recover(tx, author);
      await deleteRows(tx, owner);
      await tx.query('UPDATE entities SET owner = ? WHERE owner = ?', [owner, staging]);
      await patchRecord(tx, owner, {
        cursor,
        position: page.head.oplogId,
        seen: page.head,
        epoch: record.epoch + (kind === 'recovery' ? 1 : 0),
        firstSync: undefined,
        resync: undefined,
      });
      await settleOps(tx, owner, page.head.oplogId);
      tx.topics.add(EVERYTHING);
    });
  }
}

async function recover(tx: Transaction, author: Author): Promise<void> {
  const { userId } = author;
  await queueRecovery(tx, author, {
    rows: await selectRows(tx, userId),
    ops: await selectOps(tx, userId),
    server: await selectRows(tx, stagingOf(userId)),
  });
}
