import type { JsonObject } from '../../../domain/json/json-value.js';
import type { EntityRef } from '../../../domain/log/event.js';
import type { Registry } from '../../../domain/sync/entity-type.js';
import type { Item, SaveStatus } from '../api/collection.js';
import { OF_ENTITY, selectRows, type EntityRow } from './entity-rows.js';
import type { Sql } from './local-database.js';
import { hasFailed, selectOps, type LocalOp } from './op-rows.js';
import { readRecord } from './stream-record.js';

/** Whose entities are read. */
export interface Viewer {
  readonly userId: string;
  readonly registry: Registry;
  /** Nothing can sync until the user signs in again. */
  readonly expired: boolean;
}

/** All that the device has of one entity. */
export interface LocalEntity extends EntityRef {
  readonly row: EntityRow | undefined;
  readonly ops: readonly LocalOp[];
  /** The last op of the draft. */
  readonly draft: LocalOp | undefined;
  /** What the user sees. Null when it is deleted, or unknown. */
  readonly data: JsonObject | null;
}

function localEntity(
  { registry, userId }: Viewer,
  { entityType, entityId }: EntityRef,
  row: EntityRow | undefined,
  ops: readonly LocalOp[] = [],
): LocalEntity {
  const draft = ops.filter((op) => op.draftRevision > 0).pop();
  const defaults = entityId === userId ? registry.get(entityType)?.defaults : undefined;
  const data = draft === undefined ? (row?.data ?? defaults ?? null) : draft.after;
  return { entityType, entityId, row, ops, draft, data };
}

export async function readEntity(sql: Sql, viewer: Viewer, ref: EntityRef): Promise<LocalEntity> {
  const where = [OF_ENTITY, ref.entityType, ref.entityId] as const;
  const [row] = await selectRows(sql, viewer.userId, ...where);
  return localEntity(viewer, ref, row, await selectOps(sql, viewer.userId, ...where));
}

/** Every entity of a type, the deleted ones too. */
export async function readEntities(
  sql: Sql,
  viewer: Viewer,
  entityType: string,
): Promise<LocalEntity[]> {
  const where = ['entity_type = ?', entityType] as const;
  const rows = new Map<string, EntityRow | undefined>();
  for (const row of await selectRows(sql, viewer.userId, ...where)) rows.set(row.entityId, row);
  const ops = new Map<string, LocalOp[]>();
  for (const op of await selectOps(sql, viewer.userId, ...where)) {
    ops.set(op.entityId, [...(ops.get(op.entityId) ?? []), op]);
    rows.set(op.entityId, rows.get(op.entityId));
  }
  return Array.from(rows, ([entityId, row]) =>
    localEntity(viewer, { entityType, entityId }, row, ops.get(entityId)),
  );
}

export function statusOf({ expired }: Viewer, { ops }: LocalEntity): SaveStatus {
  if (ops.some(hasFailed)) return 'Sync error';
  if (ops.every(({ state }) => state === 'applied')) return 'Saved';
  return expired ? 'Sync error' : 'Saved locally';
}

/** The live ones among these entities, as screens get them. */
export async function toItems<T>(
  sql: Sql,
  viewer: Viewer,
  entities: readonly LocalEntity[],
): Promise<Item<T>[]> {
  const { epoch } = await readRecord(sql, viewer.userId);
  return entities
    .filter(({ data }) => data !== null)
    .map((entity) => {
      const { entityId, data, row, draft } = entity;
      return {
        id: entityId,
        data: data as T,
        status: statusOf(viewer, entity),
        revision: row?.origin.revision ?? 0,
        draftRevision: draft?.draftRevision ?? 0,
        base: draft ? { epoch, afterOpId: draft.opId } : { epoch, origin: row?.origin },
      };
    });
}
