import type { Position } from '../../infra/event-log/event-log.js';
import type { Sql } from '../../infra/postgres/database.js';
import type { EventPointer } from './checkpoints.js';

/** Unlike a projection's, this cannot be rebuilt: it records which side effects have happened. */
export interface ReactorCheckpoint {
  readonly name: string;
  readonly position: Position;
  readonly lastEvent: EventPointer | null;
}

export function readReactorCheckpoints(sql: Sql): Promise<ReactorCheckpoint[]> {
  return sql.rows({
    name: 'reactor-checkpoints',
    text: `SELECT name, position, last_event AS "lastEvent" FROM handz.reactor_checkpoints
           ORDER BY name`,
  });
}

/** Only ever moves forward, so a node that lost its lease without knowing cannot undo progress. */
export async function saveReactorCheckpoint(
  sql: Sql,
  checkpoint: ReactorCheckpoint,
): Promise<void> {
  await sql.rows({
    name: 'reactor-checkpoint-save',
    text: `INSERT INTO handz.reactor_checkpoints AS stored VALUES ($1, $2, $3)
           ON CONFLICT (name) DO UPDATE SET position = excluded.position,
             last_event = coalesce(excluded.last_event, stored.last_event)
           WHERE stored.position < excluded.position COLLATE "C"`,
    values: [checkpoint.name, checkpoint.position, checkpoint.lastEvent],
  });
}
