import type { JsonObject } from '../../json/json-value.js';
import { entityKey, type Change, type EntityRef, type LogEvent } from '../../log/event.js';
import { refOf, versionData } from '../../sync/decision.js';
import type { StateView } from '../../sync/state-view.js';
import { rankOf } from './decide-mirror.js';
import { OPEN_SHARE_TAG, type FolderShare } from './folder-share.js';
import { covers, sharesTagged, type Share } from './share-scope.js';
import { moveIdsOf } from './shared-fields.js';

/** One of the owner's entities to look at again. `authored` is a revision by that participant. */
export type Touched = EntityRef & { readonly authored?: number };

export interface Fanout {
  /** By participant, then by `entityKey`. */
  readonly entities: Map<string, Map<string, Touched>>;
  /** The participants for whom anything may have changed. */
  readonly everything: Set<string>;
}

/** The changes of an event that are the user's own, and of a type that can be shared. */
export function ownChanges({ event, meta }: LogEvent): Change[] {
  return event.changes.filter(
    ({ entityType }, at) => rankOf(entityType) >= 0 && meta.lineage[at]?.source === undefined,
  );
}

/** The shares that an event starts, changes or ends. */
export function sharesIn(logEvent: LogEvent): (EntityRef & { participantId: string })[] {
  return ownChanges(logEvent)
    .filter(({ entityType }) => entityType === 'folderShare')
    .flatMap((change) => {
      const participantId = (change.data as FolderShare | null)?.participant?.userId;
      return participantId === undefined ? [] : [{ ...refOf(change), participantId }];
    });
}

/**
 * Whose mirrors of what an owner's events may have outdated. It only says where to look. What a
 * participant gets is decided afterwards, by the owner's state at that time.
 */
export function fanOut(state: StateView, events: readonly LogEvent[]): Fanout {
  const fanout: Fanout = { entities: new Map(), everything: new Set() };
  const shares = sharesTagged(state, OPEN_SHARE_TAG).filter(({ status }) => status === 'accepted');
  if (shares.length === 0) return fanout;
  const add = ({ userId }: Share, touched: Touched): void => touch(fanout, userId, touched);

  for (const logEvent of events) {
    for (const change of ownChanges(logEvent)) {
      const { entityType, entityId, revision, data } = change;
      const before = versionData(state, change, revision - 1);
      for (const share of shares) {
        const mine = share.userId === logEvent.event.authorId && { authored: revision };
        const [was, is] = [filedIn(share, before), filedIn(share, data)];
        if (entityType === 'folder' && entityId === share.folderId && !(before && data)) {
          fanout.everything.add(share.userId);
        } else if (entityType === 'folderShare') {
          continue;
        } else if (was || is || (entityType !== 'flow' && covers(state, share, change))) {
          add(share, { ...refOf(change), ...mine });
        }
        for (const id of differing(moveIdsOf(entityType, was), moveIdsOf(entityType, is))) {
          add(share, { entityType: 'move', entityId: id });
        }
      }
    }
  }
  return fanout;
}

/** Adds a later fan-out. Participants who would take it past `max` entities get `everything`. */
export function joinFanout(all: Fanout, later: Fanout, max: number): void {
  for (const userId of later.everything) all.everything.add(userId);
  for (const [userId, entities] of later.entities) {
    for (const touched of entities.values()) touch(all, userId, touched);
  }
  let room = max;
  for (const [userId, { size }] of all.entities) {
    if (size > room) all.everything.add(userId);
    if (all.everything.has(userId)) all.entities.delete(userId);
    else room -= size;
  }
}

function touch(fanout: Fanout, userId: string, touched: Touched): void {
  const entities = fanout.entities.get(userId) ?? new Map<string, Touched>();
  const key = entityKey(touched);
  fanout.entities.set(userId, entities.set(key, { ...entities.get(key), ...touched }));
}

function filedIn(share: Share, data: JsonObject | null | undefined): JsonObject | undefined {
  return data?.folderId === share.folderId ? data : undefined;
}

function differing(left: readonly string[], right: readonly string[]): string[] {
  const [lefts, rights] = [new Set(left), new Set(right)];
  return [...left.filter((id) => !rights.has(id)), ...right.filter((id) => !lefts.has(id))];
}
