import * as z from 'zod';
import { textField, timeField, uuidField } from '../sync/field-schemas.js';

export const PRACTICE_LIMITS = {
  items: 100,
  /** Of a start's items as JSON. Every event of the session repeats them in its summary. */
  itemsBytes: 64 * 1024,
  pathNodes: 1_000,
  setsPerItem: 1_000,
  /** Of one set or rest. */
  seconds: 86_400,
  entriesPerOp: 1_000,
  entriesPerSession: 10_000,
} as const;

const seconds = z.number().min(0).max(PRACTICE_LIMITS.seconds);
const index = z.int().min(0);

/** Node ids of a flow, in the order drilled. */
export const pathField = z.array(textField(1, 64)).max(PRACTICE_LIMITS.pathNodes);

export const practiceItemSchema = z.object({
  title: textField(1, 200),
  path: pathField,
  sets: z.int().min(1).max(PRACTICE_LIMITS.setsPerItem),
  setSeconds: seconds.positive(),
  restSeconds: seconds,
  assumedReps: z.int().min(0).max(100_000).optional(),
});

const startEntrySchema = z.object({
  kind: z.literal('start'),
  at: timeField,
  flowId: uuidField.optional(),
  inboxItemId: uuidField.optional(),
  offline: z.boolean().optional(),
  /** Where the device is. It decides the calendar day that the session counts for. */
  timeZone: textField(1, 64).optional(),
  items: z.array(practiceItemSchema).min(1).max(PRACTICE_LIMITS.items),
});

const span = {
  startedAt: timeField,
  endedAt: timeField,
  plannedSeconds: seconds,
  /** Without pauses. It may have a fraction, which is kept to the millisecond. */
  elapsedSeconds: seconds,
};

const setEntrySchema = z.object({
  kind: z.literal('set'),
  /** Both count from 0. An added set goes on past the planned ones. */
  item: index,
  set: index.max(PRACTICE_LIMITS.setsPerItem - 1),
  ...span,
  status: z.enum(['completed', 'autoCompleted', 'skipped']),
});

const restEntrySchema = z.object({ kind: z.literal('rest'), ...span, skipped: z.boolean() });

const endEntrySchema = z.object({
  kind: z.literal('end'),
  at: timeField,
  status: z.enum(['completed', 'interrupted']),
});

export const entrySchema = z.discriminatedUnion('kind', [
  startEntrySchema,
  setEntrySchema,
  restEntrySchema,
  endEntrySchema,
]);

export const appendLogSchema = z.object({
  entries: z.array(entrySchema).max(PRACTICE_LIMITS.entriesPerOp),
});

export type PracticeItem = z.infer<typeof practiceItemSchema>;
export type StartEntry = z.infer<typeof startEntrySchema>;
export type SetEntry = z.infer<typeof setEntrySchema>;
export type RestEntry = z.infer<typeof restEntrySchema>;
export type PracticeEntry = z.infer<typeof entrySchema>;
