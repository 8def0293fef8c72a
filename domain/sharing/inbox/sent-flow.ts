import * as z from 'zod';
import type { EntityType } from '../../sync/entity-type.js';
import { timeField, uuidField } from '../../sync/field-schemas.js';

const schema = z.looseObject({
  flowId: uuidField,
  flowName: z.string(),
  toHandle: z.string(),
  sentAt: timeField,
  status: z.enum(['pending', 'delivered', 'notDelivered']),
  /** `NOT_ACCEPTED` covers every other cause, so that it does not tell of a block. */
  reason: z.enum(['INBOX_FULL', 'NOT_ACCEPTED']).optional(),
});

export type SentFlow = z.infer<typeof schema>;

export const sentOnTag = (time: string): string => `flow-sent/${time.slice(0, 10)}`;

/** What a sender learns of a send. It has the id that the op gave. */
export const sentFlowType: EntityType = {
  name: 'sentFlow',
  group: 'inbox',
  schema,
  serverWritten: true,
  tags: (data) => [sentOnTag((data as SentFlow).sentAt)],
  analytics: (data) => {
    const { status, reason = null, flowId } = data as SentFlow;
    return { fields: { status, reason }, ids: { flowId } };
  },
};
