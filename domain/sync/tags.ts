import type { EntityState } from '../log/entity-state.js';
import type { EntityRef } from '../log/event.js';
import type { JsonObject } from '../json/json-value.js';
import type { NamedId, Reference, Registry } from './entity-type.js';

export function namedIds(reference: Reference, data: JsonObject): NamedId[] {
  if (reference.kind === 'uses') return reference.ids(data);
  const id = data[reference.field];
  return typeof id === 'string' ? [{ id, path: reference.field }] : [];
}

/** Carried by every entity of `holderType` that names `target`. */
export function referenceTag(holderType: string, target: EntityRef): string {
  return `${holderType}>${target.entityType}/${target.entityId}`;
}

/** Carried by the mirrors of one user's entities. */
export function mirrorTag(userId: string): string {
  return `mirror/${userId}`;
}

/** Carried by those of them that have another id here than there. */
export function renamedTag(userId: string): string {
  return `renamed/${userId}`;
}

/** The labels under which `StateView.tagged` finds an entity. A deleted one has none, unless it is a mirror. */
export function tagsOf(registry: Registry, state: EntityState): string[] {
  const { entityType, entityId, data, source } = state;
  const type = registry.get(entityType);
  if (type === undefined || state.evicted) return [];
  const tags = new Set(data && type.tags?.(data));
  if (source !== undefined) {
    tags.add(mirrorTag(source.userId));
    return source.entityId === entityId ? [...tags] : [...tags, renamedTag(source.userId)];
  }
  if (data === null) return [];
  for (const reference of type.references ?? []) {
    if (reference.kind === 'parent') continue;
    for (const { id } of namedIds(reference, data)) {
      tags.add(referenceTag(entityType, { entityType: reference.to, entityId: id }));
    }
  }
  return [...tags];
}
