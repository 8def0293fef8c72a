import * as z from 'zod';
import { MINUTE_MS } from '../../../domain/time/calendar.js';
import { COUNTED, noFigures, type Figures } from '../../../infra/admin/traffic-store.js';
import { named, time } from '../../openapi/named-schemas.js';
import { projectionSchema } from '../../projections/projections.dto.js';

const MOST_POINTS = 120;

const figures = z.object({
  pushes: z.int(),
  pulls: z.int(),
  ops: z.int(),
  conflicts: z.int(),
  rejections: z.int(),
  failures: z.int().describe('Answers with a status of 500 or more.'),
  meanPushMs: z.number().nullable(),
  liveConnections: z.int().describe('The most that were sampled.'),
  lag: z.int().describe('The longest that was sampled, in events.'),
});

export const overviewSchema = named(
  'Overview',
  z.object({
    at: time,
    liveConnections: z.int(),
    errorQueue: z.int(),
    projections: z.array(projectionSchema),
    stepSeconds: z.int(),
    totals: figures,
    points: z
      .array(figures.extend({ at: time }))
      .describe('Oldest first. The last is still filling.'),
  }),
);

export type Series = Pick<z.infer<typeof overviewSchema>, 'stepSeconds' | 'totals' | 'points'>;

/** The minutes from `first` to `last`, in even steps, with zeros where there was no traffic. */
export function seriesOf(
  stored: ReadonlyMap<number, Figures>,
  first: number,
  last: number,
): Series {
  const minutes = Array.from(
    { length: last - first + 1 },
    (_, at) => stored.get(first + at) ?? noFigures(),
  );
  const step = Math.ceil(minutes.length / MOST_POINTS);
  const points = Array.from({ length: Math.ceil(minutes.length / step) }, (_, at) => ({
    at: new Date((first + at * step) * MINUTE_MS).toISOString(),
    ...combined(minutes.slice(at * step, (at + 1) * step)),
  }));
  return { stepSeconds: step * 60, totals: combined(minutes), points };
}

function combined(minutes: readonly Figures[]): Series['totals'] {
  const total = noFigures();
  for (const minute of minutes) {
    for (const name of COUNTED) total[name] += minute[name];
    for (const name of ['liveConnections', 'lag'] as const)
      total[name] = Math.max(total[name], minute[name]);
  }
  const { pushMs, ...rest } = total;
  return {
    ...rest,
    meanPushMs: rest.pushes > 0 ? Math.round((10 * pushMs) / rest.pushes) / 10 : null,
  };
}
