import { MINUTE_MS } from '../../domain/time/calendar.js';
import type { Sql } from '../postgres/database.js';

export const TRAFFIC_KEPT_MINUTES = 24 * 60;

export const COUNTED = [
  'pushes',
  'pulls',
  'ops',
  'conflicts',
  'rejections',
  'failures',
  'pushMs',
] as const;

/** One node's minute. `liveConnections` and `lag` are the highest that it saw. */
export type Figures = Record<(typeof COUNTED)[number] | 'liveConnections' | 'lag', number>;

export interface NodeMinute {
  readonly nodeId: string;
  readonly minute: number;
  readonly figures: Figures;
  readonly liveNow: number;
}

export function noFigures(): Figures {
  return {
    pushes: 0,
    pulls: 0,
    ops: 0,
    conflicts: 0,
    rejections: 0,
    failures: 0,
    pushMs: 0,
    liveConnections: 0,
    lag: 0,
  };
}

/** Each node writes its own totals, so a write that is repeated counts nothing twice. */
export async function storeMinute(sql: Sql, row: NodeMinute, now: number): Promise<void> {
  await sql.rows({
    text: `INSERT INTO handz.traffic (minute, node_id, figures, live_now, written_at)
           VALUES ($1, $2, $3, $4, $5) ON CONFLICT (minute, node_id) DO UPDATE
           SET figures = $3, live_now = $4, written_at = $5`,
    values: [row.minute, row.nodeId, row.figures, row.liveNow, new Date(now)],
  });
}

/** All nodes together, for each minute that had any traffic. */
export async function trafficSince(sql: Sql, minute: number): Promise<Map<number, Figures>> {
  const total = (name: string): string =>
    `${name === 'lag' ? 'max' : 'sum'}((figures ->> '${name}')::float8) AS "${name}"`;
  const rows = await sql.rows<Figures & { minute: number }>({
    text: `SELECT minute, ${Object.keys(noFigures()).map(total).join()} FROM handz.traffic
           WHERE minute >= $1 GROUP BY minute`,
    values: [minute],
  });
  return new Map(rows.map(({ minute, ...figures }) => [minute, figures]));
}

/** By each node's last report. One that has not reported since `since` has died, or has none. */
export async function liveConnections(sql: Sql, since: number): Promise<number> {
  const rows = await sql.rows<{ live: number }>({
    text: `SELECT DISTINCT ON (node_id) live_now AS live FROM handz.traffic
           WHERE minute >= $1 AND written_at >= $2 ORDER BY node_id, minute DESC`,
    values: [Math.floor(since / MINUTE_MS), new Date(since)],
  });
  return rows.reduce((sum, { live }) => sum + live, 0);
}

export async function sweepTraffic(sql: Sql, now: number): Promise<void> {
  const values = [Math.floor(now / MINUTE_MS) - TRAFFIC_KEPT_MINUTES];
  await sql.rows({ text: 'DELETE FROM handz.traffic WHERE minute < $1', values });
}
