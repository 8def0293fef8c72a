import type { Change, EntityRef, SyncEvent } from '../log/event.js';
import type { Registry } from './entity-type.js';
import type { StateView } from './state-view.js';

/** One version of an entity, with the event that made it. */
export type Version = Change &
  Pick<SyncEvent, 'oplogId' | 'type' | 'deviceId' | 'authorId' | 'recordedAt'>;

/** An entity as it is now. A type with one for each user is at revision 0 until it is written. */
export function currentChange(
  { state, registry, userId }: { state: StateView; registry: Registry; userId: string },
  { entityType, entityId }: EntityRef,
): Change | undefined {
  const found = state.entity({ entityType, entityId });
  if (found?.evicted) return undefined;
  if (found !== undefined)
    return { entityType, entityId, revision: found.revision, data: found.data };
  const defaults = entityId === userId ? registry.get(entityType)?.defaults : undefined;
  return defaults && { entityType, entityId, revision: 0, data: defaults };
}

export function versionOf(state: StateView, ref: EntityRef, revision: number): Version | undefined {
  const current = state.entity(ref);
  if (revision > (current?.revision ?? 0) || current?.evicted) return undefined;
  const event = state.eventOfVersion(ref, revision)?.event;
  const change = event?.changes.find(
    (c) => c.entityType === ref.entityType && c.entityId === ref.entityId,
  );
  if (event === undefined || change === undefined) return undefined;
  const { oplogId, type, deviceId, authorId, recordedAt } = event;
  return { ...change, oplogId, type, deviceId, ...(authorId && { authorId }), recordedAt };
}
