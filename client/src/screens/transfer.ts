import { canonicalJson, isJsonObject, jsonEqual } from '../../../domain/json/json-value.js';
import type { Json, JsonObject } from '../../../domain/json/json-value.js';
import { parseJson } from '../../../domain/json/parse-json.js';
import type { EntityRef } from '../../../domain/log/event.js';
import { attemptMessages } from '../../../domain/messages/en/attempt.js';
import { deviceMessages } from '../../../domain/messages/en/device.js';
import { fieldMessages } from '../../../domain/messages/en/field.js';
import type { FieldProblem } from '../../../domain/messages/field-problem.js';
import type { Message } from '../../../domain/messages/message.js';
import { derivedId } from '../../../domain/sync/derived-id.js';
import type { EntityType, Registry } from '../../../domain/sync/entity-type.js';
import { formatTime, parseUuid } from '../../../domain/sync/field-schemas.js';
import type { Workspace } from '../account/workspace.js';
import type { ImportResult } from '../api/client.js';

import { ClientError, fail, failureOf, withFieldAt } from '../client-error.js';
import { queueAction, type ActionRequest } from '../queue/actions.js';
import { enqueue } from '../queue/enqueue.js';
import { readFields, validVersion } from '../queue/validate-save.js';
import type { Sql, Transaction } from '../store/local-database.js';
import { readEntities, readEntity } from '../store/local-view.js';
import { hasFailed, selectOps, type LocalOp } from '../store/op-rows.js';

const FORMAT = 'handz-sync-export';
const VERSION = 1;
const MAX_IMPORT_LENGTH = 64 * 1024 * 1024;

type Exported = EntityRef & { readonly data: JsonObject | null };

interface Imported extends EntityRef {
  readonly type: EntityType;
  readonly data: JsonObject;
}

interface Import {
  readonly entries: readonly Imported[];
  readonly actions: readonly ActionRequest[];
}

export function editableTypes(registry: Registry): EntityType[] {
  return [...registry.values()].filter((type) => !type.serverWritten);
}

/** An action that records work, as practice does. No file can make its importer share or send. */
export function isOwnWork(registry: Registry, op: { entityType: string; opType: string }): boolean {
  const actions = registry.get(op.entityType)?.actions ?? [];
  return actions.includes('RECOVER') && op.opType !== 'RECOVER' && actions.includes(op.opType);
}

export function exportText(
  found: readonly Exported[],
  ops: readonly LocalOp[],
  now: number,
): string {
  const entities = found.flatMap(({ entityType, entityId, data }) =>
    data === null ? [] : { entityType, entityId, data },
  );
  const actions = ops.map(({ opId, opType, entityType, entityId, payload, dependsOnOpId }) => ({
    opId,
    opType,
    entityType,
    entityId,
    payload,
    dependsOnOpId,
  }));
  const file = {
    format: FORMAT,
    version: VERSION,
    exportedAt: formatTime(now),
    entities,
    ...(actions.length > 0 && { actions }),
  };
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
  const open = await selectOps(sql, workspace.userId, "state <> 'applied'");
  return exportText(
    found,
    open.filter((op) => isOwnWork(workspace.registry, op)),
    workspace.clock.now(),
  );
}

/** Checks the whole file before anything is written. What others use comes first. */
export function readImport(text: string, registry: Registry): Import {
  const refuse = (message: Message, path?: string): never => fail('INVALID_IMPORT', message, path);
  if (typeof text !== 'string' || text.length > MAX_IMPORT_LENGTH) {
    refuse(deviceMessages.importTooLong({ max: MAX_IMPORT_LENGTH }));
  }
  let file: Json;
  try {
    file = parseJson(text.replace(/^\ufeff/, ''));
  } catch {
    return refuse(deviceMessages.importNotJson());
  }
  if (!isJsonObject(file) || file.format !== FORMAT || !Array.isArray(file.entities)) {
    return refuse(deviceMessages.importNotExport({ format: FORMAT }));
  }
  if (file.version !== VERSION)
    refuse(deviceMessages.importVersion({ version: VERSION }), 'version');

  const types = editableTypes(registry);
  const entries = file.entities.map((raw, index): Imported => {
    const path = `entities[${index}]`;
    const entry = isJsonObject(raw) ? raw : {};
    const refuseField = (field: string, problem: FieldProblem): never =>
      refuse(problem({ path: `${path}.${field}` }), `${path}.${field}`);
    const type =
      types.find(({ name }) => name === entry.entityType) ??
      refuseField('entityType', deviceMessages.importType);
    const entityId = parseUuid(entry.entityId) ?? refuseField('entityId', fieldMessages.uuid);
    try {
      const data = validVersion(type, null, readFields(entry.data));
      return { type, entityType: type.name, entityId, data };
    } catch (error) {
      const words = withFieldAt(failureOf(error), 'payload', `${path}.data`);
      throw new ClientError({ ...words, code: 'INVALID_IMPORT', path: `${path}.data` });
    }
  });
  const uses = ({ type }: Imported): boolean => type.references !== undefined;
  const actions = [file.actions ?? []].flat().map((raw) => {
    const { opId, opType, entityType, entityId, payload, dependsOnOpId } = isJsonObject(raw)
      ? raw
      : ({} as JsonObject);
    const rest = { payload: payload ?? undefined, dependsOn: dependsOnOpId ?? undefined };
    // `queueAction` checks each field. With no id, a second import would repeat the action.
    return { opId: opId ?? '', opType, entityType, entityId, ...rest } as ActionRequest;
  });
  const foreign = actions.findIndex((action) => !isOwnWork(registry, action));
  if (foreign >= 0) {
    const path = `actions[${foreign}]`;
    fail('INVALID_IMPORT', attemptMessages.notImportable({ path }), path);
  }
  return {
    entries: [...entries.filter((entry) => !uses(entry)), ...entries.filter(uses)],
    actions,
  };
}

/** Overwrites nothing but a type that has one entity for each user. Importing twice adds nothing. */
export async function importAll(
  tx: Transaction,
  workspace: Workspace,
  { entries, actions }: Import,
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
  for (const [index, action] of actions.entries()) {
    await queueAction(tx, workspace, action).catch((error: unknown) => {
      if (!(error instanceof ClientError)) throw error;
      throw new ClientError({
        ...failureOf(error),
        code: 'INVALID_IMPORT',
        path: `actions[${index}]`,
      });
    });
  }
  return result;
}
