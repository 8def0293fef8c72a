import * as z from 'zod';
import { FUNNEL_STEPS, INTERVALS, POPULATIONS } from '../../domain/analytics/metrics/metrics.js';
import { named, time } from '../openapi/named-schemas.js';

const count = z.int();
const maybe = z.number().nullable();
const day = z.string().describe("The period's first day, in UTC.");

const figures = z.object({
  ...{ activeUsers: count, signups: count, gateRefusals: count, gatesShown: count },
  ...{ creditsSpent: count, sessionsStarted: count, sessionsCompleted: count },
  ...{ sessionsInterrupted: count, edits: count, conflicts: count },
  ...{ completionRate: maybe, conflictRate: maybe },
});

named(
  'Metrics',
  z.object({
    from: time,
    to: time.describe('The first moment outside the range.'),
    interval: z.enum(INTERVALS),
    users: z.enum(POPULATIONS),
    usersLeftOut: count,
    lastPeriodIsPartial: z.boolean(),
    totals: figures,
    series: z.array(figures.extend({ period: day })),
    retention: z.array(z.object({ cohort: day, size: count, active: z.array(count) })),
    funnel: z.array(z.object({ step: z.enum(FUNNEL_STEPS), users: count, reached: count })),
    gateHits: z.array(z.object({ reason: z.string(), refused: count, shown: count, users: count })),
    resolutions: z.array(z.object({ policy: z.string(), count })),
    choices: z.array(z.object({ choice: z.string(), count })),
    saveToSync: z.object({ count, meanMs: maybe, p50Ms: maybe, p90Ms: maybe, p99Ms: maybe }),
  }),
);
