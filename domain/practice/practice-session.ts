import * as z from 'zod';
import type { EntityType } from '../sync/entity-type.js';
import { textField, timeField, uuidField } from '../sync/field-schemas.js';
import { appendLogSchema, PRACTICE_LIMITS, practiceItemSchema } from './entries.js';

const count = z.int().min(0);

const progress = { setsCompleted: count, setsSkipped: count, workMs: count };

export const practiceSessionSchema = z.object({
  flowId: uuidField.optional(),
  inboxItemId: uuidField.optional(),
  status: z.enum(['active', 'completed', 'interrupted']),
  startedAt: timeField,
  endedAt: timeField.optional(),
  /** The day on which it began, in the zone where it began. Later travel does not move it. */
  day: z.string(),
  timeZone: textField(1, 64),
  offline: z.boolean(),
  /** The month in which it spent a credit, if it did. */
  creditMonth: z.string().optional(),
  /** It began offline, and no credit was left when it arrived. */
  overdrawn: z.boolean(),
  /** False when too many credits were owed: it is then in no streak or total. */
  counted: z.boolean(),
  items: z.array(practiceItemSchema.extend(progress)).min(1).max(PRACTICE_LIMITS.items),
  ...progress,
  restMs: count,
  pausedMs: count,
  /** Always work plus rest plus paused. */
  actualMs: count,
  clockJumped: z.boolean(),
  /** What the next entry is checked against. `at` is by the device's clock. */
  position: z.object({ entries: count, item: count, nextSet: count, at: timeField }),
});

/** A session's summary. It does not grow with the entries, which travel in events' `detail`. */
export type PracticeSession = z.infer<typeof practiceSessionSchema>;

export const practiceSessionType: EntityType = {
  name: 'practiceSession',
  group: 'practice',
  schema: practiceSessionSchema.loose(),
  serverWritten: true,
  actions: ['APPEND_LOG', 'RECOVER'],
  payloads: { APPEND_LOG: appendLogSchema },
  gateReads: ['entitlement', 'settings'],
  subset: { time: 'startedAt' },
  analytics: (data) => {
    const { flowId = null, inboxItemId = null, items, ...session } = data as PracticeSession;
    const { status, offline, overdrawn, counted, setsCompleted, setsSkipped } = session;
    const { actualMs, workMs, restMs, pausedMs, creditMonth } = session;
    return {
      fields: {
        ...{ status, offline, overdrawn, counted, creditSpent: creditMonth !== undefined },
        ...{ itemCount: items.length, setsCompleted, setsSkipped },
        ...{ actualMs, workMs, restMs, pausedMs },
      },
      ids: { flowId, inboxItemId },
    };
  },
};
