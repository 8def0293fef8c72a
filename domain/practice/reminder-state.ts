import * as z from 'zod';
import type { EntityType } from '../sync/entity-type.js';
import { textField, timeField } from '../sync/field-schemas.js';

const schema = z.looseObject({
  /** When each snooze ends, by what is snoozed: a category such as `maintenance`, or one reminder. */
  snoozes: z.record(textField(1, 200), timeField),
  /** When each snooze began. Without it, a category's snooze holds only what is still ahead. */
  snoozedAt: z.record(textField(1, 200), timeField).optional(),
  maintenanceOpenedAt: timeField.optional(),
  overloadAcknowledgedAt: timeField.optional(),
});

export type ReminderState = z.infer<typeof schema>;

export const reminderStateType: EntityType = {
  name: 'reminderState',
  group: 'account',
  schema,
  defaults: { snoozes: {} },
  analytics: (data) => ({
    fields: { snoozeCount: Object.keys((data as ReminderState).snoozes).length },
  }),
};
