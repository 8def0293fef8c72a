import * as z from 'zod';
import { UuidField, WholeField } from '../http/dto-fields.js';
import { LIST_DEFAULT, LIST_MAX } from '../http/list-cursor.js';
import { id, listOf, named } from '../openapi/named-schemas.js';

const CURSOR = { optional: true, description: 'The `next` of the page before.' };

export class ParkedQuery {
  @UuidField(CURSOR)
  cursor?: string;

  @WholeField(1, LIST_MAX, { optional: true })
  limit: number = LIST_DEFAULT;
}

export class RetryQuery {
  @UuidField({ optional: true, description: "Only this user's stream." })
  userId?: string;
}

export class VerifyQuery extends RetryQuery {
  @UuidField(CURSOR)
  cursor?: string;
}

const parked = z.object({ streamId: id, oplogId: z.int(), error: z.string().nullable() });
const row = z.record(z.string(), z.string().nullable());

export const projectionSchema = named(
  'Projection',
  z.object({
    name: z.string(),
    version: z.int(),
    generation: id.nullable().describe("Becomes a rebuild's own when its tables go live."),
    status: z.enum(['live', 'rebuilding', 'paused']),
    lag: z.int().describe('Events not yet applied, counted up to 10,000.'),
    rebuildLag: z.int().nullable(),
    rebuild: z
      .object({
        generation: id,
        applied: z.int(),
        total: z.int().describe('An estimate.'),
        eventsPerSecond: z.int().nullable(),
        secondsLeft: z.int().nullable(),
        cancellable: z.boolean(),
      })
      .nullable(),
    parkedCount: z.int(),
    parked: z.array(parked).describe('The first 100.'),
  }),
);
named('ProjectionList', listOf(projectionSchema));
named('ParkedList', listOf(parked));
named('ParkedRetried', z.object({ name: z.string(), retried: z.int() }));
named(
  'RebuildStarted',
  z.object({ name: z.string(), status: z.literal('rebuilding'), generation: id }),
);
named('UserRebuilt', z.object({ name: z.string(), userId: id, oplogId: z.int() }));
named(
  'Verification',
  z.object({
    streams: z.int(),
    events: z.int(),
    behind: z.int().describe('Streams with events not yet applied, compared as far as they go.'),
    differenceCount: z.int(),
    differences: z
      .array(
        z.object({
          table: z.string(),
          streamId: id,
          kind: z.enum(['missing', 'extra', 'changed', 'failed']),
          key: row,
          live: row.nullable(),
          replayed: row.nullable(),
        }),
      )
      .describe('The first 100, with the columns that differ, each cut to 200 characters.'),
    progress: z.number().describe('From 0 to 1.'),
    next: id.nullable(),
  }),
);
