import * as z from 'zod';
import { softCapGate } from '../entitlements/soft-cap.js';
import type { EntityType } from '../sync/entity-type.js';
import { textField, timeField, uuidField } from '../sync/field-schemas.js';
import { PRACTICE_LIMITS, practiceItemSchema } from './entries.js';

const schema = z.looseObject({
  name: textField(1, 200),
  at: timeField,
  flowId: uuidField,
  items: z.array(practiceItemSchema.loose()).max(PRACTICE_LIMITS.items).optional(),
  /** On unless it is false. */
  remind: z.boolean().optional(),
  conflictOf: uuidField.optional(),
});

export type PlannedSession = z.infer<typeof schema>;

export const plannedSessionType: EntityType = {
  name: 'plannedSession',
  group: 'practice',
  schema,
  gate: (request) => softCapGate(request, request.values.plannedSessionSoftCap),
  subset: { time: 'at' },
  analytics: (data) => {
    const { items = [], remind = true, flowId } = data as PlannedSession;
    return { fields: { itemCount: items.length, remind }, ids: { flowId } };
  },
};
