import type { Gameplan } from '../../domain/practice/gameplan.js';
import type { MaintenanceFacts } from '../../domain/practice/maintenance.js';
import type { Run } from '../../domain/practice/streak.js';
import { pathKey } from '../../domain/practice/totals.js';
import type { Day } from '../../domain/time/calendar.js';
import type { Database } from '../../infra/postgres/database.js';
import { SCHEMAS } from '../runtime/projection.js';
import { lineId } from './history-tables.js';
import { lastPractice, type ListedSession } from './session-queries.js';

const HISTORY = `${SCHEMAS.live}.history`;

/** All that reminders need of a user's practice. None of it depends on the day that is asked about. */
export interface PracticeFacts {
  /** For `streakOfRuns`. */
  readonly runs: readonly Run[];
  readonly lastPractice: ListedSession | undefined;
  /** For `maintenanceOn`. It has every live gameplan, paused or not. */
  readonly maintenance: MaintenanceFacts;
}

/** A route waits for `historyProjection` first. */
export async function practiceFacts(database: Database, userId: string): Promise<PracticeFacts> {
  const [runs, last, maintenance] = await Promise.all([
    streakRuns(database, userId),
    lastPractice(database, userId),
    maintenanceFacts(database, userId),
  ]);
  return { runs, lastPractice: last, maintenance };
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

  const keys = new Map(
    items.map(({ flowId, path }) => pathKey(flowId, path)).map((key) => [lineId(key), key]),
  );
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
