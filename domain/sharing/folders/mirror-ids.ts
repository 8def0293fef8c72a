import type { EntityState } from '../../log/entity-state.js';
import { entityKey, type EntityRef } from '../../log/event.js';
import { derivedId } from '../../sync/derived-id.js';
import type { StateView } from '../../sync/state-view.js';
import { renamedTag } from '../../sync/tags.js';
import { SHARE_LIMITS } from './share-limits.js';

/**
 * Ids are unique only within one user. A mirror has its source's id, unless the participant's log
 * or the catalog has that for something else. This translates between the two logs.
 */
export class MirrorIds {
  private readonly locals = new Map<string, string>();
  private readonly sources = new Map<string, string>();

  /** `state` is the participant's. */
  constructor(
    private readonly state: StateView,
    private readonly ownerId: string,
  ) {
    for (const ref of state.tagged(renamedTag(ownerId), SHARE_LIMITS.renamedMirrors)) {
      const source = state.entity(ref)?.source;
      if (source !== undefined) this.rename({ ...ref, entityId: source.entityId }, ref.entityId);
    }
  }

  readonly local = (source: EntityRef): string =>
    this.locals.get(entityKey(source)) ?? source.entityId;

  readonly source = (local: EntityRef): string =>
    this.sources.get(entityKey(local)) ?? local.entityId;

  /** The mirror of one of the owner's entities, be it live, deleted or evicted. */
  held(source: EntityRef, addedAs?: string): EntityState | undefined {
    for (const entityId of this.candidates(source, addedAs)) {
      const found = this.state.entity({ ...source, entityId });
      if (found?.source?.userId === this.ownerId && found.source.entityId === source.entityId) {
        return found;
      }
    }
    return undefined;
  }

  /** The id for a mirror that is about to be written, if there is room for it. */
  claim(source: EntityRef, addedAs?: string): string | undefined {
    const isFree = (entityId: string): boolean => {
      const ref = { entityType: source.entityType, entityId };
      if (this.state.entity(ref) !== undefined || this.sources.has(entityKey(ref))) return false;
      return ref.entityType !== 'move' || !this.state.inCatalog(ref);
    };
    const id =
      this.held(source, addedAs)?.entityId ?? this.candidates(source, addedAs).find(isFree);
    if (id === undefined || id === this.local(source)) return id;
    if (this.locals.size >= SHARE_LIMITS.renamedMirrors) return undefined;
    this.rename(source, id);
    return id;
  }

  private candidates(source: EntityRef, addedAs: string | undefined): string[] {
    const spare = derivedId(`mirror/${this.ownerId}/${entityKey(source)}`);
    const known = [this.locals.get(entityKey(source)), addedAs, source.entityId, spare];
    return known.filter((id) => id !== undefined);
  }

  private rename(source: EntityRef, entityId: string): void {
    this.locals.set(entityKey(source), entityId);
    this.sources.set(entityKey({ ...source, entityId }), source.entityId);
  }
}

/** The owner's revision behind one of a mirror's own. */
export function sourceRevision(state: StateView, mirror: EntityState, revision: number): number {
  if (revision === mirror.revision) return mirror.source?.revision ?? 0;
  const { event, meta } = state.eventOfVersion(mirror, revision) ?? {};
  const at = event?.changes.findIndex((change) => entityKey(change) === entityKey(mirror));
  return meta?.lineage[at ?? -1]?.source?.revision ?? 0;
}
