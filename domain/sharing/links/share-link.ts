import * as z from 'zod';
import type { EntityType } from '../../sync/entity-type.js';
import { timeField, uuidField } from '../../sync/field-schemas.js';

export const LINK_OP = 'LINK_OP';

const schema = z.looseObject({ flowId: uuidField, token: z.string(), createdAt: timeField });

export type ShareLink = z.infer<typeof schema>;

/** Revoking deletes it. It also goes with its flow, so restoring a flow does not publish it again. */
export const shareLinkType: EntityType = {
  name: 'shareLink',
  group: 'inbox',
  schema,
  serverWritten: true,
  actions: ['LINK_OP', 'RECOVER'],
  payloads: { LINK_OP: z.looseObject({ flowId: uuidField.optional() }) },
  references: [{ kind: 'ownedBy', to: 'flow', field: 'flowId' }],
  analytics: (data) => ({ ids: { flowId: (data as ShareLink).flowId } }),
};
