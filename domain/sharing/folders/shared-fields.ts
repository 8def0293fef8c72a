import { isJsonObject, type Json, type JsonObject } from '../../json/json-value.js';
import type { EntityRef } from '../../log/event.js';
import type { Op } from '../../sync/op.js';

/** The types that a participant edits. */
export const isEditable = (entityType: string): boolean =>
  entityType === 'flow' || entityType === 'move';

/** The owner's own. A participant neither sees nor sets them. */
export const PRIVATE_FIELDS: readonly string[] = [
  'pinned',
  'overridesMoveId',
  'parentId',
  'participant',
  'addedAs',
];

export function without(data: JsonObject, fields: readonly string[]): JsonObject {
  return Object.fromEntries(Object.entries(data).filter(([field]) => !fields.includes(field)));
}

export function only(data: JsonObject, fields: readonly string[]): JsonObject {
  return Object.fromEntries(Object.entries(data).filter(([field]) => fields.includes(field)));
}

/** The entity's fields that an op carries, if it carries any. */
export function fieldsOf({ opType, payload }: Op): JsonObject | undefined {
  if (opType === 'UPSERT') return payload;
  return opType === 'RECOVER' && isJsonObject(payload.data) ? payload.data : undefined;
}

export function withFields(op: Op, change: (fields: JsonObject) => JsonObject): Op {
  const fields = fieldsOf(op);
  if (fields === undefined) return op;
  const changed = change(fields);
  return { ...op, payload: op.opType === 'UPSERT' ? changed : { ...op.payload, data: changed } };
}

/** The ids of the moves that a flow uses. Other data has none. */
export function moveIdsOf(entityType: string, data: JsonObject | null | undefined): string[] {
  if (entityType !== 'flow' || !data) return [];
  return [...new Set((data.nodes as { moveId: string }[]).map(({ moveId }) => moveId))];
}

/** Replaces each id by which these fields name another entity. They need not be valid. */
export function mapIds(
  entityType: string,
  fields: JsonObject,
  idOf: (ref: EntityRef) => string,
): JsonObject {
  const map = (holder: JsonObject, field: string, type: string): JsonObject => {
    const entityId = holder[field];
    if (typeof entityId !== 'string') return holder;
    return { ...holder, [field]: idOf({ entityType: type, entityId }) };
  };
  const mapped = map(map(fields, 'folderId', 'folder'), 'conflictOf', entityType);
  if (entityType !== 'flow' || !Array.isArray(fields.nodes)) return mapped;
  const nodes = fields.nodes.map((node: Json) =>
    isJsonObject(node) ? map(node, 'moveId', 'move') : node,
  );
  return { ...mapped, nodes };
}
