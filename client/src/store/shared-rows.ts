import type { JsonObject } from '../../../domain/json/json-value.js';
import { sharedViaOf, type SharedVia } from '../../../domain/sharing/folders/shared-via.js';
import { readRow } from './entity-rows.js';
import type { Sql } from './local-database.js';

const unmarked = (json: string): string =>
  `(instr(${json}, '"sharedVia"') = 0 OR json_extract(${json}, '$.sharedVia') IS NULL)`;

/** SQL for a live row of `entities` that is the user's own, and so counts toward a cap. */
export const OWN_ROW = `(data_json IS NOT NULL AND ${unmarked('data_json')})`;

/** The same for a draft in `ops`. One that was begun in a shared folder has no mark yet. */
export const OWN_DRAFT = `(after_json <> 'null' AND ${unmarked('after_json')} AND NOT EXISTS (
  SELECT 1 FROM entities WHERE owner = ops.user_id AND entity_type = 'folder'
    AND entity_id = json_extract(after_json, '$.folderId') AND NOT ${unmarked('data_json')}))`;

/** The share through which a user has this entity, if it is someone else's. */
export async function shareOf(
  sql: Sql,
  userId: string,
  data: JsonObject | null,
): Promise<SharedVia | undefined> {
  const entityId = data?.folderId;
  const own = sharedViaOf(data);
  if (own !== undefined || typeof entityId !== 'string') return own;
  return sharedViaOf((await readRow(sql, userId, { entityType: 'folder', entityId }))?.data);
}
