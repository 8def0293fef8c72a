import * as z from 'zod';
import { softCapGate } from '../entitlements/soft-cap.js';
import { fieldMessages } from '../messages/en/field.js';
import { carrying } from '../messages/field-problem.js';
import type { EntityType } from '../sync/entity-type.js';
import { textField, uuidField } from '../sync/field-schemas.js';
import { isDay } from '../time/calendar.js';
import { pathField } from './entries.js';

const item = z.looseObject({
  flowId: uuidField,
  path: pathField,
  everyDays: z.int().min(1).max(3_650),
});

const day = z.string().refine(isDay, carrying(fieldMessages.date)).meta({ format: 'date' });

const schema = z.looseObject({
  name: textField(1, 200),
  paused: z.boolean().optional(),
  /** False leaves its items out of maintenance reminders. They stay in the lists. */
  remind: z.boolean().optional(),
  checkpoints: z.array(day).max(500).optional(),
  weeklyCapacity: z.int().min(0).optional(),
  items: z.array(item).max(500).default([]),
  conflictOf: uuidField.optional(),
});

export type Gameplan = z.infer<typeof schema>;

/** It does not hold its flows back from deletion: an item whose flow is gone is never due. */
export const gameplanType: EntityType = {
  name: 'gameplan',
  group: 'practice',
  schema,
  gate: (request) => softCapGate(request, request.values.gameplanSoftCap),
  analytics: (data) => {
    const { items, paused = false, checkpoints = [], weeklyCapacity = null } = data as Gameplan;
    const checkpointCount = checkpoints.length;
    return { fields: { itemCount: items.length, paused, checkpointCount, weeklyCapacity } };
  },
};
