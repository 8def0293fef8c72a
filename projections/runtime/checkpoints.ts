import type { Head } from '../../domain/log/event-record.js';
import type { FeedEvent, FeedPage, Position } from '../../infra/event-log/event-log.js';
import type { Sql } from '../../infra/postgres/database.js';
import { SCHEMAS, type Slot } from './projection.js';

export const CHECKPOINTS = `${SCHEMAS.live}.checkpoints`;

/** A longer gap between batches is a pause or a crash, which must not count against the rate. */
const LONGEST_BATCH_MS = 2_000;

export const CREATE_CHECKPOINTS = `
  CREATE SCHEMA IF NOT EXISTS ${SCHEMAS.live};
  CREATE SCHEMA IF NOT EXISTS ${SCHEMAS.rebuild};
  CREATE TABLE IF NOT EXISTS ${CHECKPOINTS} (
    name text NOT NULL,
    slot text NOT NULL,
    version int NOT NULL,
    generation uuid NOT NULL DEFAULT gen_random_uuid(),
    position text NOT NULL DEFAULT '',
    last_event json,
    paused boolean NOT NULL DEFAULT false,
    applied bigint NOT NULL DEFAULT 0,
    expected bigint,
    worked_ms float8 NOT NULL DEFAULT 0,
    advanced_at timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (name, slot)
  )`;

export interface EventPointer extends Head {
  readonly streamId: string;
}

export interface Checkpoint {
  readonly name: string;
  readonly slot: Slot;
  readonly version: number;
  /** Tells one set of tables from the next, should both reach the same position. */
  readonly generation: string;
  /** Always that of `lastEvent`. */
  readonly position: Position;
  /** Lets a node check that the log still holds what the tables were built from. */
  readonly lastEvent: EventPointer | null;
  /** Set on the live slot, and stops both. */
  readonly paused: boolean;
  /** Events of the feed that it has passed. */
  readonly applied: number;
  /** While tables that went live early are filling: the events that their forerunner had passed. */
  readonly expected: number | null;
  readonly workedMs: number;
}

export function lastEventOf({ events }: Pick<FeedPage, 'events'>): EventPointer | null {
  const last = events.at(-1);
  return last ? { streamId: last.streamId, oplogId: last.oplogId, eventId: last.eventId } : null;
}

export function readCheckpoints(sql: Sql): Promise<Checkpoint[]> {
  return sql.rows({
    name: 'checkpoints',
    text: `SELECT name, slot, version, generation, position, last_event AS "lastEvent",
             paused, applied, expected, worked_ms AS "workedMs"
           FROM ${CHECKPOINTS} ORDER BY name, slot`,
  });
}

/**
 * Moves a checkpoint to the last of `events`, unless someone else has moved it. The row stays locked
 * until the transaction ends, which makes it the only writer of that slot's tables.
 */
export async function advanceCheckpoint(
  sql: Sql,
  from: Checkpoint,
  events: readonly FeedEvent[],
): Promise<boolean> {
  const moved = await sql.rows({
    name: 'checkpoint-advance',
    text: `UPDATE ${CHECKPOINTS} SET position = $5, last_event = coalesce($6, last_event),
             applied = applied + $7, advanced_at = now(), worked_ms = worked_ms +
               least(${LONGEST_BATCH_MS}, 1000 * extract(epoch FROM now() - advanced_at))
           WHERE name = $1 AND slot = $2 AND generation = $3 AND position = $4 AND NOT paused
           RETURNING 1`,
    values: [
      from.name,
      from.slot,
      from.generation,
      from.position,
      events.at(-1)?.position ?? from.position,
      lastEventOf({ events }),
      events.length,
    ],
  });
  return moved.length === 1;
}

export function lockCheckpoint(sql: Sql, checkpoint: Checkpoint): Promise<boolean> {
  return advanceCheckpoint(sql, checkpoint, []);
}

export async function setPaused(sql: Sql, name: string, paused: boolean): Promise<void> {
  await sql.rows({
    text: `UPDATE ${CHECKPOINTS} SET paused = $2 WHERE name = $1 AND slot = 'live'`,
    values: [name, paused],
  });
}

export async function markFilled(sql: Sql, { generation }: Checkpoint): Promise<void> {
  await sql.rows({
    text: `UPDATE ${CHECKPOINTS} SET expected = NULL WHERE generation = $1`,
    values: [generation],
  });
}
