import * as z from 'zod';
import type { EntityType } from '../../sync/entity-type.js';
import { timeField, uuidField } from '../../sync/field-schemas.js';

const schema = z.looseObject({
  senderKey: uuidField,
  displayName: z.string().nullable(),
  /** Only when the user blocked by handle, and so knew it. */
  handle: z.string().optional(),
  blockedAt: timeField,
});

export type BlockedSender = z.infer<typeof schema>;

export const blockTag = (senderKey: string): string => `blocked/${senderKey}`;

export const blockedSenderType: EntityType = {
  name: 'blockedSender',
  group: 'inbox',
  schema,
  serverWritten: true,
  actions: ['INBOX_OP'],
  payloads: { INBOX_OP: z.looseObject({ itemId: uuidField.optional() }) },
  tags: (data) => [blockTag((data as BlockedSender).senderKey)],
};
