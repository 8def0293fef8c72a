import type { JsonObject } from '../../domain/json/json-value.js';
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
