import { setTimeout as pause } from 'node:timers/promises';
import type { Sql } from '../../infra/postgres/database.js';
import { streamsTable, type Projection } from './projection.js';
import { markBehind, readMarks } from './stream-marks.js';

const LONGEST_POLL_MS = 50;

export interface Awaited {
  readonly streamId: string;
  readonly oplogId: number;
  readonly patienceMs: number;
}

/** Waits until a projection has applied a stream up to an oplog id. False if it does not in time. */
export async function reachesOplogId(
  sql: Sql,
  projection: Projection,
  { streamId, oplogId, patienceMs }: Awaited,
): Promise<boolean> {
  if (oplogId === 0) return true;
  const table = streamsTable(projection.name, 'live');
  const started = performance.now();
  let reported = false;
  for (let wait = 5; ; wait = Math.min(2 * wait, LONGEST_POLL_MS)) {
    const mark = (await readMarks(sql, table, [streamId])).get(streamId);
    if ((mark?.oplogId ?? 0) >= oplogId) return true;
    const waited = performance.now() - started;
    if (mark?.status === 'parked' || waited >= patienceMs) return false;
    if (!reported && waited >= patienceMs / 4) {
      reported = true;
      await markBehind(sql, table, streamId);
    }
    await pause(wait);
  }
}
