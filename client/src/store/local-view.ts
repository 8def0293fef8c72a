import type { JsonObject } from '../../../domain/json/json-value.js';
import type { EntityRef } from '../../../domain/log/event.js';
import type { Registry } from '../../../domain/sync/entity-type.js';
import type { Item, SaveStatus } from '../api/collection.js';
import { OF_ENTITY, selectRows, type EntityRow } from './entity-rows.js';
import type { Sql } from './local-database.js';
import { hasFailed, isActionOp, selectOps, type LocalOp } from './op-rows.js';
import { OWN_DRAFT, OWN_ROW } from './shared-rows.js';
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
  // A refused action has not happened, so it shows only where there is nothing else to show.
  const isVoid = (op: LocalOp): boolean => row !== undefined && hasFailed(op) && isActionOp(op);
  const draft = ops.filter((op) => op.draftRevision > 0 && !isVoid(op)).pop();
  const defaults = entityId === userId ? registry.get(entityType)?.defaults : undefined;
  const data = draft === undefined ? (row?.data ?? defaults ?? null) : draft.after;
  return { entityType, entityId, row, ops, draft, data };
}

export async function readEntity(sql: Sql, viewer: Viewer, ref: EntityRef): Promise<LocalEntity> {
  const where = [OF_ENTITY, ref.entityType, ref.entityId] as const;
  const [row] = await selectRows(sql, viewer.userId, ...where);
  return localEntity(viewer, ref, row, await selectOps(sql, viewer.userId, ...where));
}

/** Every entity of a type, or those of `ids`, the deleted ones too. */
export async function readEntities(
  sql: Sql,
  viewer: Viewer,
  entityType: string,
  ids?: ReadonlySet<string>,
): Promise<LocalEntity[]> {
  const among = ids ? ` AND entity_id IN (${Array.from(ids, () => '?').join()})` : '';
  const where = [`entity_type = ?${among}`, entityType, ...(ids ?? [])] as const;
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

/** How many entities of a type the user sees, but for those in other people's folders. */
export async function countLive(sql: Sql, userId: string, entityType: string): Promise<number> {
  // Beside max(), SQLite takes a bare column from the row that has the maximum.
  const [row] = await sql.query<{ count: number }>(
    `WITH drafts AS (SELECT entity_id, ${OWN_DRAFT} AS live, max(seq) FROM ops
      WHERE user_id = ? AND entity_type = ? AND draft_revision > 0 GROUP BY entity_id)
    SELECT (SELECT count(*) FROM drafts WHERE live) + count(*) AS count FROM entities
    WHERE owner = ? AND entity_type = ? AND ${OWN_ROW}
      AND entity_id NOT IN (SELECT entity_id FROM drafts)`,
    [userId, entityType, userId, entityType],
  );
  return row?.count ?? 0;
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
  const { userId } = viewer;
  const { epoch } = await readRecord(sql, userId);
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
        base: { userId, epoch, ...(draft ? { afterOpId: draft.opId } : { origin: row?.origin }) },
      };
    });
}
