import { CATALOG_STREAM } from '../../domain/catalog/catalog-stream.js';
import { EMPTY_HEAD, sameHead, type Head } from '../../domain/log/event-record.js';
import { unlessDeleted, type EventLog } from '../../infra/event-log/event-log.js';
import { erasedAmong } from '../../infra/identity/erasure-ledger.js';
import type { Database, Sql } from '../../infra/postgres/database.js';
import { compareRows, DIFFERENCES_LISTED, type Difference } from './compare-rows.js';
import { lagOf } from './projection-status.js';
import { slotsOf, tablesOf } from './projection-tables.js';
import { OtherVersionError, streamsTable, type Projection } from './projection.js';
import { ScratchTables, type ReplayFailure } from './scratch-tables.js';
import { emptyMark, readMarks, type StreamMark } from './stream-marks.js';

const FIRST_ID = '00000000-0000-0000-0000-000000000000';
const LAST_ID = 'ffffffff-ffff-ffff-ffff-ffffffffffff';
/** A page ends with the stream that reaches either. */
const PAGE = { streams: 200, events: 5_000 };
const DELETED: ReplayFailure = { oplogId: 1, error: 'StreamDeletedError' };

export interface Verification {
  readonly streams: number;
  readonly events: number;
  /** Streams with events that the tables have yet to apply. They are compared as far as they go. */
  readonly behind: number;
  readonly differenceCount: number;
  readonly differences: readonly Difference[];
  /** From 0 to 1. Users' ids are random, so a place among them tells how far it is. */
  readonly progress: number;
  readonly next: string | null;
}

export interface VerifyScope {
  /** The `next` of the page before. */
  readonly from?: string;
  readonly only?: string;
}

/**
 * Replays a page of streams, each up to its live watermark, and compares the rows. Both come from
 * one snapshot, so what users write meanwhile shows as no difference.
 */
export function verifyStreams(
  database: Database,
  log: EventLog,
  projection: Projection,
  scope: VerifyScope,
): Promise<Verification> {
  // The lock comes before the snapshot, which could otherwise predate the tables of a switch.
  const begin = `BEGIN ISOLATION LEVEL REPEATABLE READ;
    LOCK ${tablesOf(projection, 'live').join()} IN ACCESS SHARE MODE`;
  return database.transaction(async (sql) => {
    const { live } = await slotsOf(sql, projection);
    if (live?.version !== projection.version) throw new OtherVersionError();
    const { marks, next, ...range } = await pageOfStreams(sql, projection, scope);

    return ScratchTables.during(sql, log, projection, async (scratch) => {
      await scratch.replay(marks);
      const heads = new Map<string, Head>();
      for (const { streamId } of marks) {
        const head = await unlessDeleted(log.head(streamId));
        if (head === undefined) scratch.failures.set(streamId, DELETED);
        heads.set(streamId, head ?? EMPTY_HEAD);
      }
      const feedIsApplied = (await lagOf(log, live.position)) === 0;
      // From outside the snapshot, since an erasure may have begun under the replay.
      const except = (await erasedAmong(database, [...heads.keys()])).map(({ userId }) => userId);
      const kept = marks.filter(({ streamId }) => !except.includes(streamId));

      const table = `${projection.name}_streams`;
      const differences = kept.flatMap((mark) => {
        // With the whole feed applied, a stream that still lacks events has lost its place.
        const due = feedIsApplied && mark.status === 'ok' ? heads.get(mark.streamId) : undefined;
        return markDifference(table, mark, scratch, due) ?? [];
      });
      let differenceCount = differences.length;
      for (const name of projection.tables) {
        const skipped = [...except, ...scratch.failures.keys()];
        const found = await compareRows(sql, projection, name, { ...range, except: skipped });
        differenceCount += found.count;
        differences.push(...found.differences);
      }
      return {
        streams: kept.filter(({ oplogId }) => oplogId > 0).length,
        events: kept.reduce((sum, { oplogId }) => sum + oplogId, 0),
        behind: kept.filter((it) => it.oplogId < (heads.get(it.streamId)?.oplogId ?? 0)).length,
        differenceCount,
        differences: differences.slice(0, DIFFERENCES_LISTED),
        progress: next === null ? 1 : parseInt(next.slice(0, 8), 16) / 2 ** 32,
        next,
      };
    });
  }, begin);
}

function markDifference(
  table: string,
  mark: StreamMark,
  scratch: ScratchTables,
  due: Head | undefined,
): Difference | undefined {
  const { streamId } = mark;
  const failure = scratch.failures.get(streamId);
  if (failure !== undefined) {
    const [key, replayed] = [{ oplog_id: String(failure.oplogId) }, { error: failure.error }];
    return { table, streamId, kind: 'failed', key, live: null, replayed };
  }
  const expected = due ?? scratch.headOf(streamId);
  if (sameHead(mark, expected)) return undefined;
  const [live = null, replayed = null] = [mark, expected].map(({ oplogId, eventId }) => ({
    oplog_id: String(oplogId),
    event_id: eventId,
  }));
  return { table, streamId, kind: 'changed', key: {}, live, replayed };
}

/** Accounts are listed as well as watermarks, so that a stream which has lost its own is found. */
async function pageOfStreams(
  sql: Sql,
  { name }: Projection,
  { from, only }: VerifyScope,
): Promise<{ first: string; last: string; marks: StreamMark[]; next: string | null }> {
  const table = streamsTable(name, 'live');
  const [first, last] = [only ?? from ?? FIRST_ID, only ?? LAST_ID];
  const rows = await sql.rows<{ id: string }>({
    text: `(SELECT stream_id AS id FROM ${table} WHERE stream_id BETWEEN $1 AND $2 ORDER BY 1 LIMIT $3)
           UNION (SELECT id FROM handz.users WHERE id BETWEEN $1 AND $2 ORDER BY 1 LIMIT $3)
           UNION (SELECT $4::uuid WHERE $4::uuid BETWEEN $1 AND $2)
           ORDER BY 1 LIMIT $3`,
    values: [first, last, PAGE.streams + 1, CATALOG_STREAM],
  });
  const stored = await readMarks(
    sql,
    table,
    rows.map(({ id }) => id),
  );
  const marks: StreamMark[] = [];
  let events = 0;
  for (const { id } of rows) {
    if (marks.length === PAGE.streams || events >= PAGE.events) {
      return { first, last: idBefore(id), marks, next: id };
    }
    const mark = stored.get(id) ?? emptyMark(id);
    marks.push(mark);
    events += mark.oplogId;
  }
  return { first, last, marks, next: null };
}

/** PostgreSQL reads a UUID with no hyphens. */
function idBefore(id: string): string {
  return (BigInt(`0x${id.replaceAll('-', '')}`) - 1n).toString(16).padStart(32, '0');
}
