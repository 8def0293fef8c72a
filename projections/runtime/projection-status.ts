import type { EventLog } from '../../infra/event-log/event-log.js';
import type { Sql } from '../../infra/postgres/database.js';
import { slotsOf } from './projection-tables.js';
import { streamsTable, type Projection } from './projection.js';
import { marksWithStatus } from './stream-marks.js';

export const LAG_COUNTED = 10_000;
export const PARKED_LISTED = 100;

export interface ParkedStream {
  readonly streamId: string;
  /** The event that threw. */
  readonly oplogId: number;
  readonly error: string | null;
}

export interface ProjectionStatus {
  readonly name: string;
  readonly version: number;
  readonly status: 'live' | 'rebuilding';
  readonly lag: number;
  /** How far a rebuild has to go. */
  readonly rebuildLag: number | null;
  readonly parked: readonly ParkedStream[];
}

export async function projectionStatus(
  sql: Sql,
  log: EventLog,
  projection: Projection,
): Promise<ProjectionStatus> {
  const { live, rebuild } = await slotsOf(sql, projection);
  const table = streamsTable(projection.name, 'live');
  const parked = await marksWithStatus(sql, table, 'parked', PARKED_LISTED);
  return {
    name: projection.name,
    version: live?.version ?? projection.version,
    status: rebuild === undefined ? 'live' : 'rebuilding',
    lag: await log.countAfter(live?.position ?? '', LAG_COUNTED),
    rebuildLag: rebuild === undefined ? null : await log.countAfter(rebuild.position, LAG_COUNTED),
    parked: parked.map(({ streamId, oplogId, error }) => ({
      streamId,
      oplogId: oplogId + 1,
      error,
    })),
  };
}
