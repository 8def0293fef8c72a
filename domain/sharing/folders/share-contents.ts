import type { EntityRef } from '../../log/event.js';
import type { StateView } from '../../sync/state-view.js';
import { mirrorTag } from '../../sync/tags.js';
import { rankOf } from './decide-mirror.js';
import { inFolderTag } from './folder-tags.js';
import { MirrorIds } from './mirror-ids.js';
import { isActive, openSharesWith } from './share-scope.js';
import { moveIdsOf } from './shared-fields.js';

/** Only ids are listed, and the caps on a library keep them far below this. */
const ALL = 1_000_000;

/** By the owner's state: what is shared with someone, but for the moves that its flows use. */
export function sharedWith(state: StateView, participantId: string): EntityRef[] {
  const refs = openSharesWith(state, participantId).flatMap((share): EntityRef[] => {
    const itself = { entityType: 'folderShare', entityId: share.id };
    if (!isActive(state, share)) return [itself];
    const folder = { entityType: 'folder', entityId: share.folderId };
    return [itself, folder, ...state.tagged(inFolderTag(share.folderId), ALL)];
  });
  return inMirrorOrder(refs);
}

export function movesUsedBy(state: StateView, refs: readonly EntityRef[]): EntityRef[] {
  const flows = refs.filter(({ entityType }) => entityType === 'flow');
  const ids = new Set(flows.flatMap((flow) => moveIdsOf('flow', state.entity(flow)?.data)));
  return Array.from(ids, (entityId) => ({ entityType: 'move', entityId }));
}

/** By a participant's state: the owner's entities of which it has mirrors, deleted ones too. */
export function mirroredFrom(state: StateView, ownerId: string): EntityRef[] {
  const ids = new MirrorIds(state, ownerId);
  return state
    .tagged(mirrorTag(ownerId), ALL)
    .map((ref) => ({ ...ref, entityId: ids.source(ref) }));
}

export function inMirrorOrder<T extends EntityRef>(refs: Iterable<T>): T[] {
  return [...refs].sort((a, b) => rankOf(a.entityType) - rankOf(b.entityType));
}
