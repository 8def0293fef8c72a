import * as z from 'zod';
import { entrySchema } from '../../domain/practice/entries.js';
import { practiceSessionSchema } from '../../domain/practice/practice-session.js';
import { SUMS } from '../../domain/practice/totals.js';
import { id, listOf, named } from '../openapi/named-schemas.js';

const day = z.string().meta({ format: 'date' });
const lastDay = day.nullable();
const path = z.array(z.string());
const today = { today: day, timeZone: z.string() };
const session = practiceSessionSchema.extend({ id, revision: z.int() });

named('PracticeHistory', listOf(session));
named(
  'PracticeTimeline',
  session.extend({
    timeline: z.array(named('PracticeEntry', entrySchema)),
    timelineComplete: z.boolean(),
  }),
);

const totals = z.object({ ...Object.fromEntries(SUMS.map((sum) => [sum, z.int()])), lastDay });

named(
  'PracticeStats',
  z.object({
    ...today,
    streak: z.object({
      current: z.int(),
      longest: z.int(),
      lastDay,
      practicedToday: z.boolean(),
      atRisk: z.boolean(),
    }),
    totals,
    weeks: z.array(totals.extend({ week: day })),
    flows: z.array(totals.extend({ flowId: id })),
    paths: z.array(totals.extend({ flowId: id, path })),
    truncated: z.boolean(),
  }),
);

const items = z.array(
  z.object({ gameplanId: id, flowId: id, path, everyDays: z.int(), lastDay, dueDay: day }),
);

named(
  'Maintenance',
  z.object({
    ...today,
    dueToday: items,
    overdue: items,
    overloaded: z.array(z.object({ gameplanId: id, weeklyCapacity: z.int(), queued: z.int() })),
  }),
);
