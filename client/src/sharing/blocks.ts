import { INBOX_OP } from '../../../domain/sharing/inbox/inbox-item.js';
import { formatTime } from '../../../domain/sync/field-schemas.js';
import { readId } from '../queue/validate-save.js';
import type { Context } from '../screens/context.js';
import { readEntity } from '../store/local-view.js';
import type { Block, Blocks, InboxItem } from './api.js';
import { newestFirst, queue, readHandle } from './sharing-actions.js';

const BLOCK = { opType: INBOX_OP, entityType: 'blockedSender' };

export function createBlocks(context: Context): Blocks {
  return {
    ...newestFirst<Block>(context, BLOCK.entityType, ({ blockedAt }) => blockedAt),

    block: (sender) =>
      context.change(async (tx, workspace) => {
        const block = { ...BLOCK, entityId: workspace.random.uuid() };
        const shown = { displayName: null, blockedAt: formatTime(workspace.clock.now()) };
        if ('handle' in sender) {
          const handle = readHandle(sender.handle, 'handle');
          const payload = { action: 'block', handle };
          return queue(tx, workspace, { ...block, payload, optimistic: { ...shown, handle } });
        }
        const itemId = readId(sender.itemId);
        const held = await readEntity(tx, workspace, { entityType: 'inboxItem', entityId: itemId });
        const item = held.data as InboxItem | null;
        const optimistic = { ...shown, ...(item && { ...item.sender, senderKey: item.senderKey }) };
        return queue(tx, workspace, { ...block, payload: { action: 'block', itemId }, optimistic });
      }),

    unblock: (id) =>
      context.change((tx, workspace) => {
        const block = { ...BLOCK, entityId: readId(id) };
        const payload = { action: 'unblock' };
        return queue(tx, workspace, { ...block, payload, optimistic: null, dependsOn: block });
      }),
  };
}
