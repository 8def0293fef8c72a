import type { PracticeSession } from '../../domain/practice/practice-session.js';
import {
  addTotals,
  linesOf,
  NO_TOTALS,
  SUMS,
  type TotalsLine,
} from '../../domain/practice/totals.js';
import { bulkInsert, type Columns } from '../../infra/postgres/bulk-insert.js';
import type { Sql } from '../../infra/postgres/database.js';
import { lineId } from './history-tables.js';

/** A summary only ever gains: no set, day or path is taken back from it. */
export interface SessionChange {
  readonly streamId: string;
  readonly before: PracticeSession | undefined;
  readonly after: PracticeSession;
}

type Gain = TotalsLine & { readonly streamId: string };

const TOTALS: Columns<Gain> = {
  stream_id: ['uuid', (gain) => gain.streamId],
  flow_id: ['uuid', ({ subject }) => ('flowId' in subject ? subject.flowId : null)],
  line_id: ['text', (gain) => lineId(gain.key)],
  kind: ['text', (gain) => gain.subject.by],
  last_day: ['text', (gain) => gain.totals.lastDay],
  sort_day: [
    'text',
    ({ subject, totals }) => (subject.by === 'week' ? subject.week : (totals.lastDay ?? '')),
  ],
  subject: ['line', (gain) => JSON.stringify(gain.subject)],
  ...Object.fromEntries(
    SUMS.map((sum) => [`"${sum}"`, ['bigint', (gain: Gain) => gain.totals[sum]] as const]),
  ),
};

const ADD = `ON CONFLICT (line_id, stream_id) DO UPDATE SET
  last_day = greatest(stored.last_day, excluded.last_day),
  sort_day = greatest(stored.sort_day, excluded.sort_day),
  ${SUMS.map((sum) => `"${sum}" = stored."${sum}" + excluded."${sum}"`).join()}`;

/** Adds what each session has gained, so that no total is ever summed from the history. */
export function addToTotals(
  sql: Sql,
  table: string,
  changes: readonly SessionChange[],
): Promise<void> {
  const gains = new Map<string, Gain>();
  for (const { streamId, before, after } of changes) {
    const add = (line: TotalsLine, sign: 1 | -1): void => {
      const sum = gains.get(streamId + line.key)?.totals ?? NO_TOTALS;
      const totals = addTotals(sum, line.totals, sign);
      gains.set(streamId + line.key, { ...line, streamId, totals });
    };
    for (const line of linesOf(after)) add(line, 1);
    for (const line of before ? linesOf(before) : []) add(line, -1);
  }
  const changed = [...gains.values()].filter(({ totals }) => SUMS.some((sum) => totals[sum] !== 0));
  return bulkInsert(sql, table, TOTALS, changed, ADD);
}
