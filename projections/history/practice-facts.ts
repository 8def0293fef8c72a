import type { Gameplan } from '../../domain/practice/gameplan.js';
import type { MaintenanceFacts } from '../../domain/practice/maintenance.js';
import type { Run } from '../../domain/practice/streak.js';
import { pathKey } from '../../domain/practice/totals.js';
import type { Day } from '../../domain/time/calendar.js';
import type { Database } from '../../infra/postgres/database.js';
import { SCHEMAS } from '../runtime/projection.js';
import { lineId } from './history-tables.js';

const HISTORY = `${SCHEMAS.live}.history`;

export async function unreadImports(database: Database, userId: string): Promise<number> {
  const [row] = await database.rows<{ count: number }>({
    text: `SELECT count(*)::int AS count FROM ${HISTORY}_unread_imports WHERE stream_id = $1`,
    values: [userId],
  });
  return row?.count ?? 0;
}

/** The latest run and the longest. */
export function streakRuns(database: Database, userId: string): Promise<Run[]> {
  const top = (column: string): string => `(SELECT first_day AS first, last_day AS last
    FROM ${HISTORY}_runs WHERE stream_id = $1 ORDER BY ${column} DESC LIMIT 1)`;
  return database.rows({ text: `${top('last_day')} UNION ALL ${top('days')}`, values: [userId] });
}

/** Reads the user's gameplans, and one row for each path and flow that they name. */
export async function maintenanceFacts(
  database: Database,
  userId: string,
): Promise<MaintenanceFacts> {
  const plans = await database.rows<{ id: string; data: string }>({
    text: `SELECT gameplan_id AS id, data FROM ${HISTORY}_gameplans WHERE stream_id = $1`,
    values: [userId],
  });
  const gameplans = plans.map(({ id, data }) => ({ id, data: JSON.parse(data) as Gameplan }));
  const items = gameplans.flatMap(({ data }) => data.items);
  if (items.length === 0) return { gameplans, lastPracticed: new Map() };

  const paths = new Set(items.map(({ flowId, path }) => pathKey(flowId, path)));
  const keys = new Map([...paths].map((key) => [lineId(key), key]));
  const [practiced, deleted] = await Promise.all([
    database.rows<{ id: string; day: Day }>({
      text: `SELECT id, day FROM unnest($2::text[]) AS id,
             LATERAL (SELECT last_day AS day FROM ${HISTORY}_totals
                      WHERE line_id = id AND stream_id = $1 LIMIT 1) AS line
             WHERE day IS NOT NULL`,
      values: [userId, [...keys.keys()]],
    }),
    database.rows<{ id: string }>({
      text: `SELECT flow_id AS id FROM ${HISTORY}_deleted_flows
             WHERE stream_id = $1 AND flow_id = ANY($2)`,
      values: [userId, [...new Set(items.map(({ flowId }) => flowId))]],
    }),
  ]);
  return {
    gameplans,
    lastPracticed: new Map(practiced.map(({ id, day }) => [keys.get(id) ?? '', day])),
    deletedFlows: new Set(deleted.map(({ id }) => id)),
  };
}
