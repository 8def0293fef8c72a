import type { Client } from '../api/client.js';
import { oncePerClient } from '../context-of.js';
import type { SharedFolders } from './api.js';
import { copyFlow } from './copy-flow.js';
import { refuseEdit } from './refuse-edit.js';
import { shareOps } from './share-ops.js';
import { shareViews } from './share-views.js';

export type * from './api.js';
export type { FolderShare, ShareRole } from '../../../domain/sharing/folders/folder-share.js';
export type { ActionState } from '../queue/actions.js';

/** For who shares what. A shared folder's flows and moves are in the client's own collections. */
export const createSharedFolders: (client: Client) => SharedFolders = oncePerClient(
  (context, client) => {
    context.device.hooks.beforeEdit.add(refuseEdit);
    return {
      ...shareViews(context),
      ...shareOps(context),
      copyFlow: async (flowId, folderId) => copyFlow(context, client, flowId, folderId),
    };
  },
);
