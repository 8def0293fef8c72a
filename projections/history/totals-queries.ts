import { LIMITS } from '../../domain/log/limits.js';
import {
  arrangeLines,
  lineKey,
  SUMS,
  type PracticeTotals,
  type Subject,
  type Totals,
  type TotalsLine,
} from '../../domain/practice/totals.js';
import type { Database } from '../../infra/postgres/database.js';
import { SCHEMAS } from '../runtime/projection.js';

export interface TotalsSearch {
  readonly streamId: string;
  /** Narrows the flows and the paths. */
  readonly flowId?: string;
  /** For each of the three lists. */
  readonly limit: number;
}

type Row = Totals & { readonly subject: string | null };

/** One statement, so that the lists agree with each other. */
export async function readTotals(
  database: Database,
  { streamId, flowId, limit }: TotalsSearch,
): Promise<PracticeTotals & { truncated: boolean }> {
  const order = 'ORDER BY sort_day DESC, line_id DESC';
  const newest = (kind: Subject['by'], narrowing = ''): string => `
    (SELECT ${SUMS.map((sum) => `"${sum}"`).join()}, last_day AS "lastDay",
       CASE WHEN count(*) OVER so_far <= $2 AND sum(octet_length(subject)) OVER so_far <= $3
            THEN subject END AS subject
     FROM (SELECT * FROM ${SCHEMAS.live}.history_totals
           WHERE stream_id = $1 AND kind = '${kind}' ${narrowing} ${order} LIMIT $2 + 1) AS page
     WINDOW so_far AS (${order}))`;
  const ofFlow = flowId === undefined ? '' : 'AND flow_id = $4';
  const lists = [newest('all'), newest('week'), newest('flow', ofFlow), newest('path', ofFlow)];
  const rows = await database.rows<Row>({
    text: lists.join(' UNION ALL '),
    values: [streamId, limit, LIMITS.pullBytes, ...(flowId === undefined ? [] : [flowId])],
  });
  const lines = rows.flatMap(({ subject: text, ...totals }): TotalsLine[] => {
    if (text === null) return [];
    const subject = JSON.parse(text) as Subject;
    return [{ key: lineKey(subject), subject, totals }];
  });
  return { ...arrangeLines(lines), truncated: lines.length < rows.length };
}
