import { sharingMessages as words } from '../../../domain/messages/en/sharing.js';
import { formatMessage } from '../../../domain/messages/format.js';
import type { Message } from '../../../domain/messages/message.js';
import type { Client } from '../api/client.js';
import { oncePerClient } from '../context-of.js';
import { sendAction } from '../queue/actions.js';
import type { SentFlow, Sharing } from './api.js';
import { createBlocks } from './blocks.js';
import { createInbox } from './inbox.js';
import { createLinks } from './links.js';
import { newestFirst } from './sharing-actions.js';

export type * from './api.js';

/** Share links and the inbox. One client always gives the same object. */
export const createSharing: (client: Client) => Sharing = oncePerClient(
  (context, client): Sharing => ({
    links: createLinks(context),
    inbox: createInbox(context),
    blocks: createBlocks(context),
    sent: {
      ...newestFirst<SentFlow>(context, 'sentFlow', ({ sentAt }) => sentAt),
      describe: (sent) => formatMessage(deliveryMessage(sent), client.language.current),
    },
    outcome: ({ opId }) => sendAction(context, opId),
  }),
);

function deliveryMessage({ status, reason, toHandle: handle }: SentFlow): Message {
  if (status === 'pending' || status === 'delivered') return words[status]({ handle });
  return reason === 'INBOX_FULL' ? words.theirInboxFull({ handle }) : words.notAccepted({ handle });
}
