import * as z from 'zod';
import type { EntityType } from '../../sync/entity-type.js';
import { timeField, uuidField } from '../../sync/field-schemas.js';
import { sharedFlowSchema } from '../links/shared-flow.js';

export const INBOX_OP = 'INBOX_OP';

const schema = z.looseObject({
  ...sharedFlowSchema.shape,
  via: z.enum(['link', 'send']),
  /** Stands for the sender in this one inbox. */
  senderKey: uuidField,
  receivedAt: timeField,
  readAt: timeField.optional(),
  savedFlowId: uuidField.optional(),
});

export type InboxItem = z.infer<typeof schema>;

export const inboxItemType: EntityType = {
  name: 'inboxItem',
  group: 'inbox',
  schema,
  serverWritten: true,
  actions: ['INBOX_OP'],
  payloads: { INBOX_OP: z.looseObject({ flowId: uuidField.optional() }) },
  analytics: (data) => {
    const { via, readAt, savedFlowId = null } = data as InboxItem;
    return { fields: { via, read: readAt !== undefined }, ids: { savedFlowId } };
  },
};
