import { parseHandle } from '../../../domain/accounts/profile.js';
import type { JsonObject } from '../../../domain/json/json-value.js';
import { fieldMessages } from '../../../domain/messages/en/field.js';
import { folderShareMessages as words } from '../../../domain/messages/en/folder-share.js';
import { folderShareType, isOpen, SHARE_OP } from '../../../domain/sharing/folders/folder-share.js';
import { SHARE_ROLES } from '../../../domain/sharing/folders/folder-share.js';
import type { FolderShare, ShareRole } from '../../../domain/sharing/folders/folder-share.js';
import { sharedViaOf } from '../../../domain/sharing/folders/shared-via.js';
import { formatTime } from '../../../domain/sync/field-schemas.js';
import { fail } from '../client-error.js';
import { queueAction, sendAction } from '../queue/actions.js';
import { readId } from '../queue/validate-save.js';
import type { Context } from '../screens/context.js';
import { readEntity } from '../store/local-view.js';
import type { QueuedShareOp, SharedFolders } from './api.js';

const entityType = folderShareType.name;

function readRole(role: ShareRole): ShareRole {
  if (SHARE_ROLES.includes(role)) return role;
  fail('INVALID_OP', fieldMessages.oneOf({ path: 'role', words: SHARE_ROLES.join(', ') }), 'role');
}

/** What a share shows until the server has answered. `isTheirs` is for a participant's. */
type Change = (share: FolderShare, isTheirs: boolean) => Partial<FolderShare>;

export function shareOps(
  context: Context,
): Pick<SharedFolders, 'invite' | 'accept' | 'setRole' | 'remove'> {
  const queued = (shareId: string, opId: string): QueuedShareOp => ({
    shareId,
    opId,
    send: () => sendAction(context, opId),
  });

  const act = (id: string, payload: JsonObject, change: Change): Promise<QueuedShareOp> =>
    context.change(async (tx, workspace) => {
      const ref = { entityType, entityId: readId(id) };
      const share = (await readEntity(tx, workspace, ref)).data as FolderShare | null;
      if (share === null) fail('ENTITY_NOT_FOUND', words.noSuchShare(), 'shareId');
      if (!isOpen(share)) fail('SHARE_STATE', words.ended(), 'shareId');
      const optimistic = { ...share, ...change(share, !!sharedViaOf(share)) } as JsonObject;
      const request = { ...ref, opType: SHARE_OP, payload, optimistic, dependsOn: ref };
      return queued(ref.entityId, await queueAction(tx, workspace, request));
    });

  return {
    invite: (given) =>
      context.change(async (tx, workspace) => {
        const [folderId, role] = [readId(given?.folderId), readRole(given.role)];
        const toHandle =
          parseHandle(String(given.toHandle ?? '')) ??
          fail('INVALID_OP', words.notHandle(), 'toHandle');
        const dependsOn = { entityType: 'folder', entityId: folderId };
        const folder = (await readEntity(tx, workspace, dependsOn)).data;
        if (folder === null) fail('REFERENCE_MISSING', words.noSuchFolder(), 'folderId');
        if (sharedViaOf(folder)) fail('SHARE_READ_ONLY', words.ownerOnly(), 'folderId');
        const optimistic = {
          folderId,
          folderName: folder.name as string,
          role,
          status: 'invited',
          invitedAt: formatTime(workspace.clock.now()),
          owner: { handle: '', displayName: null },
          participant: { userId: '', handle: toHandle, displayName: null },
        } satisfies FolderShare;
        const payload = { action: 'invite', folderId, toHandle, role };
        const entityId = workspace.random.uuid();
        const request = { opType: SHARE_OP, entityType, entityId, payload, optimistic, dependsOn };
        return queued(entityId, await queueAction(tx, workspace, request));
      }),
    accept: (id) =>
      act(id, { action: 'accept' }, (_, isTheirs) =>
        isTheirs ? { status: 'accepted' } : fail('SHARE_STATE', words.ownInvitation(), 'shareId'),
      ),
    setRole: async (id, role) =>
      act(id, { action: 'setRole', role: readRole(role) }, (_, isTheirs) =>
        isTheirs ? fail('SHARE_READ_ONLY', words.ownerOnly(), 'shareId') : { role },
      ),
    remove: (id) =>
      act(id, { action: 'remove' }, ({ status }, isTheirs) => {
        if (!isTheirs) return { status: 'removed' };
        return { status: status === 'invited' ? 'declined' : 'left' };
      }),
  };
}
