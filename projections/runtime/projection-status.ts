import {
  FEED_START,
  UnknownPositionError,
  type EventLog,
  type Position,
} from '../../infra/event-log/event-log.js';
import type { Sql } from '../../infra/postgres/database.js';
import type { Checkpoint } from './checkpoints.js';
import { slotsOf } from './projection-tables.js';
import { streamsTable, type Projection } from './projection.js';
import { countParked, parkedAfter } from './stream-marks.js';

export const LAG_COUNTED = 10_000;
const PARKED_LISTED = 100;

export interface ParkedStream {
  readonly streamId: string;
  /** The event that threw. */
  readonly oplogId: number;
  readonly error: string | null;
}

export interface RebuildProgress {
  readonly generation: string;
  readonly applied: number;
  /** An estimate, since a log cannot be counted cheaply. */
  readonly total: number;
  readonly eventsPerSecond: number | null;
  readonly secondsLeft: number | null;
  readonly cancellable: boolean;
}

export interface ProjectionStatus {
  readonly name: string;
  readonly version: number;
  readonly generation: string | null;
  readonly status: 'live' | 'rebuilding' | 'paused';
  readonly lag: number;
  /** How far a rebuild has to go. */
  readonly rebuildLag: number | null;
  readonly rebuild: RebuildProgress | null;
  readonly parkedCount: number;
  readonly parked: readonly ParkedStream[];
}

export async function projectionStatus(
  sql: Sql,
  log: EventLog,
  projection: Projection,
): Promise<ProjectionStatus> {
  const { live, rebuild } = await slotsOf(sql, projection);
  const filling = rebuild ?? (live?.expected === null ? undefined : live);
  const known = Math.max(live?.applied ?? 0, live?.expected ?? 0);
  // Counting on EventStoreDB reads the events, which a rebuild that has far to go can be spared.
  const lagAt = async (slot?: Checkpoint): Promise<number> =>
    slot && known - slot.applied > LAG_COUNTED
      ? LAG_COUNTED
      : lagOf(log, slot?.position ?? FEED_START);
  const lag = await lagAt(live);
  const rebuildLag = filling === undefined ? null : filling === live ? lag : await lagAt(filling);
  const parked = await parkedStreams(sql, projection, undefined, PARKED_LISTED);
  const table = streamsTable(projection.name, 'live');
  return {
    name: projection.name,
    version: live?.version ?? projection.version,
    generation: live?.generation ?? null,
    status: live?.paused ? 'paused' : filling ? 'rebuilding' : 'live',
    lag,
    rebuildLag,
    rebuild:
      filling === undefined
        ? null
        : {
            ...progressOf(filling, rebuildLag ?? 0, known),
            cancellable: rebuild !== undefined && rebuild.version === live?.version,
          },
    parkedCount: parked.length < PARKED_LISTED ? parked.length : await countParked(sql, table),
    parked,
  };
}

export async function parkedStreams(
  sql: Sql,
  { name }: Projection,
  after: string | undefined,
  limit: number,
): Promise<ParkedStream[]> {
  const marks = await parkedAfter(sql, streamsTable(name, 'live'), after, limit);
  return marks.map(({ streamId, oplogId, error }) => ({ streamId, oplogId: oplogId + 1, error }));
}

function progressOf(
  { generation, applied, workedMs }: Checkpoint,
  lag: number,
  known: number,
): Omit<RebuildProgress, 'cancellable'> {
  const left = lag < LAG_COUNTED ? lag : Math.max(lag, known - applied);
  const rate = applied > 0 && workedMs > 0 ? (1000 * applied) / workedMs : null;
  return {
    generation,
    applied,
    total: applied + left,
    eventsPerSecond: rate && Math.round(rate),
    secondsLeft: rate && Math.ceil(left / rate),
  };
}

/** A checkpoint that the log refuses is as far behind as can be shown, until it is rebuilt. */
export async function lagOf(log: EventLog, position: Position): Promise<number> {
  try {
    return await log.countAfter(position, LAG_COUNTED);
  } catch (error) {
    if (error instanceof UnknownPositionError) return LAG_COUNTED;
    throw error;
  }
}
