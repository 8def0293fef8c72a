import { parseMark } from '../../../domain/log/mark.js';
import { formatCursor, START_CURSOR } from '../../../domain/sync/cursor.js';
import { digestOf } from '../../../domain/sync/digest.js';
import { SYNC_GROUPS } from '../../../domain/sync-groups.js';
import type { SyncProgress } from '../api/sync.js';
import { readPage, readSummary, type PullPage, type Summary } from '../http/answers.js';
import { badAnswer, type Request } from '../http/transport.js';
import { recordEchoes, settleOps } from '../queue/record-results.js';
import { storeChanges } from '../store/entity-rows.js';
import { patchRecord, readRecord, type StreamRecord } from '../store/stream-record.js';
import type { SyncRun } from './sync-run.js';

export async function fetchPage(run: SyncRun, query: Request['query']): Promise<PullPage> {
  const answer = await run.pageLimit.fetch(run.settings, (limit) =>
    run.send({ path: run.pullPath, query: { ...query, limit, appVersion: run.appVersion } }),
  );
  const page = readPage(answer);
  run.hear(page);
  if (page.hasMore && page.cursor === query?.cursor) throw badAnswer();
  return page;
}

export async function fetchSummary(run: SyncRun, seen?: string): Promise<Summary> {
  return readSummary(await run.send({ path: '/v1/sync/summary', query: { seen } }));
}

/** The rows, the cursor and the ops that they settle are one transaction. */
function storePage(
  run: SyncRun,
  page: PullPage,
  patch: Partial<StreamRecord>,
): Promise<StreamRecord> {
  return run.write(async (tx) => {
    await storeChanges(tx, run.owner, page.events);
    await recordEchoes(tx, run.owner, page.events);
    const record = await patchRecord(tx, run.owner, { ...patch, seen: page.head });
    await settleOps(tx, run.owner, record.position);
    return record;
  });
}

/** Reads to the head. Only `events` pages are consistent one by one. */
export async function pullChanges(run: SyncRun, mode: 'events' | 'compact'): Promise<void> {
  let record = await run.read((sql) => readRecord(sql, run.owner));
  for (let more = true; more;) {
    const page = await fetchPage(run, { cursor: record.cursor, seen: record.seen?.mark, mode });
    const { cursor, hasMore, head, events } = page;
    if (cursor === record.cursor && head.mark === record.seen?.mark) return;
    const reached = mode === 'events' ? events[events.length - 1]?.oplogId : undefined;
    const position = hasMore ? (reached ?? record.position) : head.oplogId;
    record = await storePage(run, page, { cursor, position });
    more = hasMore;
  }
}

/** The latest state of each group in turn, newest first, so that screens fill early. */
export async function firstSync(run: SyncRun): Promise<void> {
  let record = await run.read((sql) => readRecord(sql, run.owner));
  const { entities: total } = await fetchSummary(run, record.seen?.mark);
  for (const group of new Set([...run.settings.groupOrder, ...SYNC_GROUPS])) {
    while (!record.firstSync?.groupsDone.includes(group)) {
      await reportProgress(run, run.owner, { kind: 'firstSync', group, total });
      const { groupsDone = [], cursor, from } = record.firstSync ?? {};
      const query = { mode: 'compact', order: 'newest', groups: group };
      const page = await fetchPage(run, { ...query, cursor, seen: record.seen?.mark });
      const firstSync = page.hasMore
        ? { groupsDone, from, cursor: page.cursor }
        : { groupsDone: [...groupsDone, group], from: from ?? page.head };
      record = await storePage(run, page, { firstSync });
    }
  }
  // Every group is complete up to `from`, so one unfiltered cursor takes over there.
  const anchor = parseMark(record.firstSync?.from?.mark ?? '') ?? START_CURSOR.anchor;
  const cursor = formatCursor({ streamId: run.owner, filter: {} }, { anchor });
  await run.write(async (tx) => {
    await patchRecord(tx, run.owner, { cursor, position: anchor.oplogId, firstSync: undefined });
    await settleOps(tx, run.owner, anchor.oplogId);
  });
}

export async function reportProgress(
  run: SyncRun,
  owner: string,
  progress: Omit<SyncProgress, 'received'>,
): Promise<void> {
  const [row] = await run.read((sql) =>
    sql.query<{ count: number }>(
      'SELECT count(*) AS count FROM entities WHERE owner = ? AND data_json IS NOT NULL',
      [owner],
    ),
  );
  run.report({ ...progress, received: Math.min(row?.count ?? 0, progress.total) });
}

/** `moved` means that the log has grown since the pull, so the two cannot be compared. */
export async function compareDigests(run: SyncRun): Promise<'equal' | 'different' | 'moved'> {
  const { seen, position } = await run.read((sql) => readRecord(sql, run.owner));
  const { head, digest } = await fetchSummary(run, seen?.mark);
  if (head.oplogId !== position) return 'moved';
  const held = await run.read((sql) =>
    sql.query<{ entityType: string; entityId: string; revision: number }>(
      `SELECT entity_type AS entityType, entity_id AS entityId, revision FROM entities
      WHERE owner = ? AND data_json IS NOT NULL`,
      [run.owner],
    ),
  );
  return digestOf(held) === digest ? 'equal' : 'different';
}
