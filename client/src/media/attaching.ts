import { mediaMessages } from '../../../domain/messages/en/media.js';
import { worded } from '../../../domain/messages/format.js';
import type { Workspace } from '../account/workspace.js';
import { actionState, queueAction } from '../queue/actions.js';
import type { Transaction } from '../store/local-database.js';
import { readEntity } from '../store/local-view.js';
import { opsOf, removeOps } from '../store/op-rows.js';
import { listPending, pendingUploads, putPending } from './pending-uploads.js';

export const mediaRef = (entityId: string): { entityType: string; entityId: string } => ({
  entityType: 'media',
  entityId,
});

export async function queueAttachment(
  tx: Transaction,
  workspace: Workspace,
  id: string,
  uploadId: string,
): Promise<void> {
  const pending = await pendingUploads.get(tx, workspace.userId, id);
  if (pending === undefined || pending.cancelled) return;
  const { attachTo, name } = pending;
  const opId = await queueAction(tx, workspace, {
    ...mediaRef(id),
    opType: 'UPLOAD_MEDIA',
    payload: { uploadId, attachTo, ...(name !== undefined && { name }) },
    dependsOn: attachTo,
  });
  await putPending(tx, workspace.userId, { ...pending, opId });
}

/**
 * Takes the outcome of each attachment's op. A refused one leaves the queue, so that the pending
 * upload is the one place where a user finds it. True if a file is no longer needed.
 */
export async function collectOutcomes(tx: Transaction, workspace: Workspace): Promise<boolean> {
  const { userId } = workspace;
  let finished = false;
  for (const { opId, ...pending } of await listPending(tx, userId)) {
    if (opId === undefined) continue;
    const outcome = await actionState(tx, userId, opId);
    if (outcome.state === 'waiting' || (outcome.state === 'blocked' && !pending.cancelled))
      continue;
    const ref = mediaRef(pending.id);
    if (outcome.state === 'applied' || (await readEntity(tx, workspace, ref)).row !== undefined) {
      await pendingUploads.delete(tx, userId, pending.id);
      finished = true;
      continue;
    }
    await removeOps(tx, await opsOf(tx, userId, ref));
    const error =
      outcome.state === 'rejected'
        ? outcome.error
        : { code: 'CANCELLED', ...worded(mediaMessages.discarded()) };
    // The server has swept the upload, or was restored from before it. The file is sent again.
    await putPending(tx, userId, { ...pending, error, blocked: error.code !== 'UPLOAD_NOT_READY' });
  }
  return finished;
}
