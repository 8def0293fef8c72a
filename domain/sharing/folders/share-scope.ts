import type { JsonObject } from '../../json/json-value.js';
import type { EntityState } from '../../log/entity-state.js';
import type { EntityRef } from '../../log/event.js';
import { versionData } from '../../sync/decision.js';
import type { StateView } from '../../sync/state-view.js';
import { openShareWithTag, type FolderShare } from './folder-share.js';
import { usedInTag } from './folder-tags.js';
import { SHARE_LIMITS } from './share-limits.js';

/** A `folderShare` of the owner's log. */
export interface Share extends Pick<FolderShare, 'folderId' | 'role' | 'status'> {
  readonly id: string;
  readonly userId: string;
  /** The oplog id of the invitation. */
  readonly since: number;
}

/** Those that allow most come first. */
export function sharesTagged(state: StateView, tag: string): Share[] {
  return state
    .tagged(tag, SHARE_LIMITS.openSharesPerOwner)
    .flatMap((ref): Share[] => {
      const { data, bornAt: since = 0 } = state.entity(ref) ?? {};
      const share = data as FolderShare | undefined;
      if (share?.participant === undefined) return [];
      const { folderId, role, status, participant } = share;
      return [{ id: ref.entityId, userId: participant.userId, folderId, role, status, since }];
    })
    .sort((a, b) => Number(b.role === 'write') - Number(a.role === 'write') || a.since - b.since);
}

export function openSharesWith(state: StateView, userId: string): Share[] {
  return sharesTagged(state, openShareWithTag(userId));
}

/** While its folder is deleted, a share holds nothing. */
export function isActive(state: StateView, { status, folderId: entityId }: Share): boolean {
  return status === 'accepted' && Boolean(state.entity({ entityType: 'folder', entityId })?.data);
}

/** The one rule of what a participant may see and name, by the owner's state. */
export function covers(state: StateView, share: Share, ref: EntityRef): boolean {
  const entity = state.entity(ref);
  if (entity === undefined || entity.source !== undefined) return false;
  if (ref.entityType === 'folderShare') return ref.entityId === share.id;
  if (!isActive(state, share)) return false;
  switch (ref.entityType) {
    case 'folder':
      return ref.entityId === share.folderId;
    case 'conflict':
      return entity.data?.shareId === share.id;
    case 'flow':
      return lastData(state, share, entity)?.folderId === share.folderId;
    case 'move':
      return (
        lastData(state, share, entity)?.folderId === share.folderId ||
        state.tagged(usedInTag(share.folderId, ref.entityId), 1).length > 0
      );
    default:
      return false;
  }
}

/** What was deleted before the invitation is the owner's past, and no part of the share. */
function lastData(state: StateView, share: Share, entity: EntityState): JsonObject | undefined {
  if (entity.data !== null) return entity.data;
  if (entity.oplogId < share.since) return undefined;
  return versionData(state, entity, entity.revision - 1) ?? undefined;
}
