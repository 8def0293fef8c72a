import { isPractice, joinRuns, runLength, type Run } from '../../domain/practice/streak.js';
import { addDays } from '../../domain/time/calendar.js';
import { bulkInsert, type Columns } from '../../infra/postgres/bulk-insert.js';
import type { Sql } from '../../infra/postgres/database.js';
import type { SessionChange } from './totals-rows.js';

type StreamRun = Run & { readonly streamId: string };

const RUNS: Columns<StreamRun> = {
  stream_id: ['uuid', (run) => run.streamId],
  days: ['int', runLength],
  first_day: ['text', (run) => run.first],
  last_day: ['text', (run) => run.last],
};

/** Joins each new day of practice to the runs on either side, however long ago it was. */
export async function extendRuns(
  sql: Sql,
  table: string,
  changes: readonly SessionChange[],
): Promise<void> {
  const days = changes
    .filter(({ before, after }) => isPractice(after) && !(before && isPractice(before)))
    .map(({ streamId, after: { day } }): StreamRun => ({ streamId, first: day, last: day }));
  if (days.length === 0) return;

  // Runs never touch, so only the first two that reach the day before can touch a new day.
  const near = await sql.rows<StreamRun>({
    text: `DELETE FROM ${table} WHERE ctid = ANY(ARRAY(
             SELECT run.ctid FROM unnest($1::uuid[], $2::text[]) AS given(stream, day),
             LATERAL (SELECT ctid FROM ${table} WHERE stream_id = given.stream
                      AND last_day >= given.day ORDER BY last_day LIMIT 2) AS run))
           RETURNING stream_id AS "streamId", first_day AS first, last_day AS last`,
    values: [days.map((day) => day.streamId), days.map((day) => addDays(day.first, -1))],
  });
  const byStream = new Map<string, StreamRun[]>();
  for (const run of [...near, ...days]) {
    const runs = byStream.get(run.streamId) ?? [];
    byStream.set(run.streamId, runs);
    runs.push(run);
  }
  const joined = [...byStream].flatMap(([streamId, runs]) =>
    joinRuns(runs).map((run) => ({ ...run, streamId })),
  );
  await bulkInsert(sql, table, RUNS, joined, '');
}
