import { storedVideoBytes } from '../../../domain/media/stored-bytes.js';
import type { Workspace } from '../account/workspace.js';
import { productValues } from '../plan/gate-facts.js';
import type { Sql } from '../store/local-database.js';
import { readEntities } from '../store/local-view.js';
import type { MediaUsage } from './api.js';
import { listPending, type Pending } from './pending-uploads.js';

/** Without those that are cancelled, or that the server's entity already stands for. */
export async function shownPending(sql: Sql, workspace: Workspace): Promise<Pending[]> {
  const all = (await listPending(sql, workspace.userId)).filter(({ cancelled }) => !cancelled);
  const ids = new Set(all.filter(({ opId }) => opId).map(({ id }) => id));
  const entities = ids.size > 0 ? await readEntities(sql, workspace, 'media', ids) : [];
  return all.filter(({ id }) => !entities.some(({ entityId, row }) => row && entityId === id));
}

export async function readUsage(sql: Sql, workspace: Workspace): Promise<MediaUsage> {
  const videos = (await readEntities(sql, workspace, 'media')).flatMap(({ data }) =>
    data ? [data] : [],
  );
  return {
    usedBytes: storedVideoBytes(videos),
    capBytes: (await productValues(sql, workspace.userId)).mediaCapBytes,
    pendingBytes: (await shownPending(sql, workspace)).reduce((sum, { bytes }) => sum + bytes, 0),
  };
}
