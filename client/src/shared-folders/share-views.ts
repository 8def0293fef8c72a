import { folderShareType, isOpen } from '../../../domain/sharing/folders/folder-share.js';
import type { FolderShare } from '../../../domain/sharing/folders/folder-share.js';
import { sharedViaOf } from '../../../domain/sharing/folders/shared-via.js';
import type { Item } from '../api/collection.js';
import { readId } from '../queue/validate-save.js';
import type { Context } from '../screens/context.js';
import { readEntities, readEntity, toItems } from '../store/local-view.js';
import { shareOf } from '../store/shared-rows.js';
import type { Access, SharedFolders, Shares } from './api.js';

const SHARE = folderShareType.name;

type Views = Pick<SharedFolders, 'invitations' | 'sharedWithMe' | 'participants' | 'access'>;

export function shareViews(context: Context): Views {
  const shares = (keep: (share: FolderShare, isTheirs: boolean) => boolean): Shares =>
    context.readable<Item<FolderShare>[]>([SHARE], [], async (sql, workspace) => {
      const entities = await readEntities(sql, workspace, SHARE);
      return (await toItems<FolderShare>(sql, workspace, entities))
        .filter(({ data }) => keep(data, sharedViaOf(data) !== undefined))
        .sort((a, b) => (a.data.invitedAt + a.id < b.data.invitedAt + b.id ? -1 : 1));
    });

  return {
    invitations: shares(({ status }, isTheirs) => isTheirs && status === 'invited'),
    sharedWithMe: shares(({ status }, isTheirs) => isTheirs && status === 'accepted'),
    participants(given) {
      const id = readId(given);
      return shares((share, isTheirs) => !isTheirs && share.folderId === id && isOpen(share));
    },
    access(entityType, id) {
      const ref = { entityType, entityId: readId(id) };
      const topics = [entityType, 'folder', SHARE];
      return context.readable<Access | null>(topics, null, async (sql, workspace) => {
        const { data, row, draft } = await readEntity(sql, workspace, ref);
        if (data === null) return null;
        if (draft?.lastError?.code === 'NOT_SHARED' && !row) return 'none';
        const via = await shareOf(sql, workspace.userId, data);
        if (via === undefined) return 'owner';
        const shareRef = { entityType: SHARE, entityId: via.shareId };
        const share = (await readEntity(sql, workspace, shareRef)).data as FolderShare | null;
        return share?.status === 'accepted' ? share.role : 'none';
      });
    },
  };
}
