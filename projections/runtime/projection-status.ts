import {
  FEED_START,
  UnknownPositionError,
  type EventLog,
  type Position,
} from '../../infra/event-log/event-log.js';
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
    lag: await lagOf(log, live?.position ?? FEED_START),
    rebuildLag: rebuild === undefined ? null : await lagOf(log, rebuild.position),
    parked: parked.map(({ streamId, oplogId, error }) => ({
      streamId,
      oplogId: oplogId + 1,
      error,
    })),
  };
}

/** A checkpoint that the log refuses is as far behind as can be shown, until it is rebuilt. */
async function lagOf(log: EventLog, position: Position): Promise<number> {
  try {
    return await log.countAfter(position, LAG_COUNTED);
  } catch (error) {
    if (error instanceof UnknownPositionError) return LAG_COUNTED;
    throw error;
  }
}
