import { canonicalJson, isJsonObject, jsonEqual } from '../../../domain/json/json-value.js';
import type { Json, JsonObject } from '../../../domain/json/json-value.js';
import { parseJson } from '../../../domain/json/parse-json.js';
import type { EntityRef } from '../../../domain/log/event.js';
import { derivedId } from '../../../domain/sync/derived-id.js';
import type { EntityType, Registry } from '../../../domain/sync/entity-type.js';
import { formatTime, parseUuid } from '../../../domain/sync/field-schemas.js';
import type { Workspace } from '../account/workspace.js';
import type { ImportResult } from '../api/client.js';
import { fail, failureOf } from '../client-error.js';
import { enqueue } from '../queue/enqueue.js';
import { readFields, validVersion } from '../queue/validate-save.js';
import type { Sql, Transaction } from '../store/local-database.js';
import { readEntities, readEntity } from '../store/local-view.js';
import { hasFailed } from '../store/op-rows.js';

const FORMAT = 'handz-sync-export';
const VERSION = 1;
const MAX_IMPORT_LENGTH = 64 * 1024 * 1024;

type Exported = EntityRef & { readonly data: JsonObject | null };

interface Imported extends EntityRef {
  readonly type: EntityType;
  readonly data: JsonObject;
}

export function editableTypes(registry: Registry): EntityType[] {
  return [...registry.values()].filter((type) => !type.serverWritten);
}

export function exportText(found: readonly Exported[], now: number): string {
  const entities = found.flatMap(({ entityType, entityId, data }) =>
    data === null ? [] : { entityType, entityId, data },
  );
  const file = { format: FORMAT, version: VERSION, exportedAt: formatTime(now), entities };
  return JSON.stringify(file, null, 2);
}

export async function exportAll(sql: Sql, workspace: Workspace, unsent: boolean): Promise<string> {
  const found: Exported[] = [];
  for (const { name } of editableTypes(workspace.registry)) {
    for (const entity of await readEntities(sql, workspace, name)) {
      if (!unsent || entity.ops.some(({ state }) => state !== 'applied')) found.push(entity);
      // A refused version that is outside the draft exists nowhere else.
      for (const op of entity.ops.filter(hasFailed)) {
        if (op.draftRevision === 0) found.push({ ...op, data: op.after });
      }
    }
  }
  return exportText(found, workspace.clock.now());
}

/** Checks the whole file before anything is written. What others use comes first. */
export function readImport(text: string, registry: Registry): Imported[] {
  const refuse = (message: string, path?: string): never => fail('INVALID_IMPORT', message, path);
  if (typeof text !== 'string' || text.length > MAX_IMPORT_LENGTH) {
    refuse(`An import is text of at most ${MAX_IMPORT_LENGTH} characters.`);
  }
  let file: Json;
  try {
    file = parseJson(text.replace(/^\ufeff/, ''));
  } catch {
    return refuse('The file is not JSON in UTF-8.');
  }
  if (!isJsonObject(file) || file.format !== FORMAT || !Array.isArray(file.entities)) {
    return refuse(`The file is not an export: it needs "format": "${FORMAT}" and "entities".`);
  }
  if (file.version !== VERSION) refuse(`This app reads exports of version ${VERSION}.`, 'version');

  const types = editableTypes(registry);
  const entries = file.entities.map((raw, index): Imported => {
    const path = `entities[${index}]`;
    const entry = isJsonObject(raw) ? raw : {};
    const type =
      types.find(({ name }) => name === entry.entityType) ??
      refuse(`${path}.entityType is not a type that can be imported.`, `${path}.entityType`);
    const entityId =
      parseUuid(entry.entityId) ?? refuse(`${path}.entityId must be a UUID.`, `${path}.entityId`);
    try {
      const data = validVersion(type, null, readFields(entry.data));
      return { type, entityType: type.name, entityId, data };
    } catch (error) {
      return refuse(`${path}.data: ${failureOf(error).message}`, `${path}.data`);
    }
  });
  const uses = ({ type }: Imported): boolean => type.references !== undefined;
  return [...entries.filter((entry) => !uses(entry)), ...entries.filter(uses)];
}

/** Overwrites nothing but a type that has one entity for each user. Importing twice adds nothing. */
export async function importAll(
  tx: Transaction,
  workspace: Workspace,
  entries: readonly Imported[],
): Promise<ImportResult> {
  const result = { created: 0, copied: 0, updated: 0, unchanged: 0 };
  for (const { type, entityType, entityId, data } of entries) {
    const ref = { entityType, entityId: type.defaults ? workspace.userId : entityId };
    let entity = await readEntity(tx, workspace, ref);
    let after = data;
    let outcome: keyof ImportResult = type.defaults ? 'updated' : 'created';
    if (jsonEqual(entity.data, data)) outcome = 'unchanged';
    else if (entity.data !== null && !type.defaults) {
      const copyId = derivedId(`import/${entityId}/${encodeURIComponent(canonicalJson(data))}`);
      entity = await readEntity(tx, workspace, { entityType, entityId: copyId });
      after = validVersion(type, data, { conflictOf: entityId });
      outcome = entity.data === null ? 'copied' : 'unchanged';
    }
    if (outcome !== 'unchanged') await enqueue(tx, workspace, entity, { after });
    result[outcome]++;
  }
  return result;
}
