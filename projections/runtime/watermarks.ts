import { setTimeout as pause } from 'node:timers/promises';
import type { Sql } from '../../infra/postgres/database.js';
import { hurry } from '../../infra/postgres/leases.js';
import { jobName, streamsTable, type Projection } from './projection.js';
import { markBehind, type StreamStatus } from './stream-marks.js';

const LONGEST_POLL_MS = 50;
/** A worker that has not caught up by now is busy, and may be gathering a large batch. */
const HURRY_AFTER_MS = 10;

export interface Awaited {
  readonly streamId: string;
  readonly oplogId: number;
  readonly patienceMs: number;
}

interface Watermark {
  readonly oplogId: number;
  readonly status: StreamStatus;
  /** Tells one set of tables from the next. */
  readonly tableId: number;
}

/** Waits until a projection has applied a stream up to an oplog id. False if it does not in time. */
export async function reachesOplogId(
  sql: Sql,
  projection: Projection,
  awaited: Awaited,
): Promise<boolean> {
  return awaited.oplogId === 0 || (await reach(sql, projection, awaited)) !== undefined;
}

/**
 * Runs a query on tables that have a stream up to an oplog id. Nothing if they do not in time. A
 * switch after the wait may have put tables there that lack the stream, so the query then runs again.
 */
export async function readReached<T>(
  sql: Sql,
  projection: Projection,
  awaited: Awaited,
  query: () => Promise<T>,
): Promise<{ answer: T } | undefined> {
  if (awaited.oplogId === 0) return { answer: await query() };
  for (;;) {
    const before = await reach(sql, projection, awaited);
    if (before === undefined) return undefined;
    const [result] = await Promise.allSettled([query()]);
    const after = await watermark(sql, projection, awaited.streamId);
    if (after?.tableId !== before.tableId || after.oplogId < awaited.oplogId) continue;
    if (result.status === 'rejected') throw result.reason;
    return { answer: result.value };
  }
}

async function reach(
  sql: Sql,
  projection: Projection,
  { streamId, oplogId, patienceMs }: Awaited,
): Promise<Watermark | undefined> {
  const started = performance.now();
  let hurried = false;
  for (let wait = 5; ; wait = Math.min(2 * wait, LONGEST_POLL_MS)) {
    const mark = await watermark(sql, projection, streamId);
    if (mark !== undefined && mark.oplogId >= oplogId) return mark;
    const waited = performance.now() - started;
    if (mark?.status === 'parked' || waited >= patienceMs) return undefined;
    if (!hurried && waited >= HURRY_AFTER_MS) {
      hurried = true;
      await hurry(sql, jobName(projection));
    }
    // More than once, since a switch drops the request with the tables.
    if (mark?.status !== 'behind' && waited >= patienceMs / 4) {
      await markBehind(sql, streamsTable(projection.name, 'live'), streamId);
    }
    await pause(wait);
  }
}

async function watermark(
  sql: Sql,
  { name }: Projection,
  streamId: string,
): Promise<Watermark | undefined> {
  const [mark] = await sql.rows<Watermark>({
    name: `watermark ${name}`,
    text: `SELECT oplog_id AS "oplogId", status, tableoid AS "tableId"
           FROM ${streamsTable(name, 'live')} WHERE stream_id = $1`,
    values: [streamId],
  });
  return mark;
}
