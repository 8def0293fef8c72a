import type { JsonObject } from '../../domain/json/json-value.js';
import { formatTime } from '../../domain/sync/field-schemas.js';
import type { Database } from '../../infra/postgres/database.js';
import { SCHEMAS } from '../runtime/projection.js';

const ENTITIES = `${SCHEMAS.live}.state_entities`;

/** Every live entity of these types, so it is only for types that have a cap. */
export async function liveEntities(
  database: Database,
  streamId: string,
  entityTypes: readonly string[],
): Promise<{ entityType: string; id: string; data: JsonObject }[]> {
  const rows = await database.rows<{ entityType: string; id: string; data: string }>({
    text: `SELECT entity_type AS "entityType", entity_id AS id, data FROM ${ENTITIES}
           WHERE stream_id = $1 AND entity_type = ANY($2) AND data IS NOT NULL`,
    values: [streamId, entityTypes],
  });
  return rows.map((row) => ({ ...row, data: JSON.parse(row.data) as JsonObject }));
}

/** The live entities whose `field`, the time of their type's subset, lies from `from` to `to`. */
export async function liveBetween(
  database: Database,
  streamId: string,
  { entityType, field, from, to }: { entityType: string; field: string; from: number; to: number },
): ReturnType<typeof liveEntities> {
  // Times are stored in one form, so they sort as text.
  const rows = await database.rows<{ id: string; data: string }>({
    text: `SELECT entity_id AS id, data FROM ${ENTITIES}
           WHERE stream_id = $1 AND entity_type = $2 AND data IS NOT NULL
             AND (placement::json ->> $3) COLLATE "C" BETWEEN $4 AND $5`,
    values: [streamId, entityType, field, formatTime(from), formatTime(to)],
  });
  return rows.map(({ id, data }) => ({ entityType, id, data: JSON.parse(data) as JsonObject }));
}

export async function deletedAmong(
  database: Database,
  streamId: string,
  entityType: string,
  ids: readonly string[],
): Promise<Set<string>> {
  const rows = await database.rows<{ id: string }>({
    text: `SELECT entity_id AS id FROM ${ENTITIES}
           WHERE entity_id = ANY($3) AND stream_id = $1 AND entity_type = $2 AND data IS NULL`,
    values: [streamId, entityType, ids],
  });
  return new Set(rows.map(({ id }) => id));
}
