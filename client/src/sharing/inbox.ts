import { gateMessages } from '../../../domain/messages/en/gate.js';
import { worded } from '../../../domain/messages/format.js';
import { INBOX_OP } from '../../../domain/sharing/inbox/inbox-item.js';
import { sharingRefusal } from '../../../domain/sharing/links/sharing-refusal.js';
import { formatTime } from '../../../domain/sync/field-schemas.js';
import type { Workspace } from '../account/workspace.js';
import { ClientError } from '../client-error.js';
import { productValues } from '../plan/gate-facts.js';
import { checkLocally, localSnapshot } from '../plan/local-gate.js';
import type { Context } from '../screens/context.js';
import type { Transaction } from '../store/local-database.js';
import { readEntities, readEntity } from '../store/local-view.js';
import type { Inbox, InboxItem, InboxSummary, Queued } from './api.js';
import { lastHopefulOp, liveItem, newestFirst, queue } from './sharing-actions.js';
import { readHandle, readToken, shareableFlow } from './sharing-actions.js';

const ITEM = { opType: INBOX_OP, entityType: 'inboxItem' };
const GUEST: InboxSummary = { count: 0, unread: 0, cap: 0 };

export function createInbox(context: Context): Inbox {
  const change =
    (action: 'read' | 'save' | 'dismiss') =>
    (id: string): Promise<Queued> =>
      context.change(async (tx, workspace) => {
        const { data, ...ref } = await liveItem(tx, workspace, id);
        if (action === 'save') await checkRoomForFlow(tx, workspace, data as InboxItem);
        const readAt = data.readAt ?? formatTime(workspace.clock.now());
        return queue(tx, workspace, {
          ...ITEM,
          ...ref,
          payload: { action },
          optimistic: action === 'dismiss' ? null : { ...data, readAt },
          dependsOn: await lastHopefulOp(tx, workspace, ref),
        });
      });

  return {
    ...newestFirst<InboxItem>(context, ITEM.entityType, ({ receivedAt }) => receivedAt),
    read: change('read'),
    save: change('save'),
    dismiss: change('dismiss'),

    summary: context.readable([ITEM.entityType, 'entitlement'], GUEST, async (sql, workspace) => {
      const items = (await readEntities(sql, workspace, ITEM.entityType)).filter((it) => it.data);
      const unread = items.filter(({ data }) => !data?.readAt).length;
      return { count: items.length, unread, cap: (await localSnapshot(sql, workspace)).inboxCap };
    }),

    accept: (link) =>
      context.change(async (tx, workspace) => {
        const payload = { action: 'accept', token: readToken(link) };
        const { reasonCode } = await checkLocally(tx, workspace, { action: 'acceptImport' });
        const values = await productValues(tx, workspace.userId);
        const error = sharingRefusal(reasonCode, 'inboxItem', values);
        if (error) throw new ClientError(error);
        return queue(tx, workspace, { ...ITEM, entityId: workspace.random.uuid(), payload });
      }),

    send: (flowId, handle) =>
      context.change(async (tx, workspace) => {
        const toHandle = readHandle(handle, 'toHandle');
        const flow = await shareableFlow(tx, workspace, flowId, 'send');
        const payload = { action: 'send', flowId: flow.entityId, toHandle };
        const entityId = workspace.random.uuid();
        await freezeEdits(tx, workspace, flow.entityId);
        return queue(tx, workspace, { ...ITEM, entityId, payload, dependsOn: flow });
      }),
  };
}

/**
 * The server takes the snapshot when the send arrives. An op that counts as sent takes in no later
 * edit, which then queues behind the send and stays out of it.
 */
async function freezeEdits(tx: Transaction, { userId }: Workspace, flowId: string): Promise<void> {
  await tx.query(
    `UPDATE ops SET state = 'sent' WHERE user_id = ? AND state = 'queued' AND op_type = 'UPSERT'
    AND (entity_type = 'move' OR (entity_type = 'flow' AND entity_id = ?))`,
    [userId, flowId],
  );
}

async function checkRoomForFlow(
  tx: Transaction,
  workspace: Workspace,
  { savedFlowId: entityId }: InboxItem,
): Promise<void> {
  if (entityId && (await readEntity(tx, workspace, { entityType: 'flow', entityId })).data) return;
  const answer = await checkLocally(tx, workspace, { action: 'saveFlow' });
  if (answer.allowed) return;
  const { freeFlowCap, flowSoftCap } = await productValues(tx, workspace.userId);
  const message =
    answer.reasonCode === 'FLOW_CAP_REACHED'
      ? gateMessages.flowCap({ cap: freeFlowCap })
      : gateMessages.softCap({ entityType: 'flow', cap: flowSoftCap });
  const gate = answer.gateType ?? undefined;
  throw new ClientError({ code: answer.reasonCode, ...worded(message), gate });
}
