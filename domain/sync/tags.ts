import type { Change, EntityRef } from '../log/event.js';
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

/** The labels under which `StateView.tagged` finds an entity. A deleted one has none. */
export function tagsOf(registry: Registry, { entityType, data }: Change): string[] {
  const type = registry.get(entityType);
  if (type === undefined || data === null) return [];
  const tags = new Set(type.tags?.(data));
  for (const reference of type.references ?? []) {
    if (reference.kind === 'parent') continue;
    for (const { id } of namedIds(reference, data)) {
      tags.add(referenceTag(entityType, { entityType: reference.to, entityId: id }));
    }
  }
  return [...tags];
}
