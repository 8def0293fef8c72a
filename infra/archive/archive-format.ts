import { z } from 'zod';
import { PART_KEY } from '../media/media-store.js';

export const FORMAT = 'handz-archive';
export const FORMAT_VERSION = 1;

/** Far above the largest event with every character escaped. It bounds a reader's memory. */
export const LINE_BYTES = 16 * 1024 * 1024;

const uuid = z.string().regex(/^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/);
const name = z.string().regex(/^[\w.:-]{1,200}$/);
const count = z.int().nonnegative();

/** What every version starts with, so that any release can say which version it was given. */
export const signatureSchema = z.object({ format: z.literal(FORMAT), version: z.int().positive() });

export const headerSchema = signatureSchema.extend({
  release: name,
  createdAt: z.iso.datetime(),
  migrations: z.array(name).min(1),
});

const eventSchema = z.object({
  kind: z.literal('event'),
  streamId: uuid,
  oplogId: z.int().positive(),
  eventId: uuid,
  type: z.string(),
  schemaVersion: count,
  // Strings and not nested JSON, since parsing JSON can reorder and respell it.
  body: z.string(),
  meta: z.string(),
});

/** The reactor has handled every event above this line, and none below. */
const checkpointSchema = z.object({ kind: z.literal('checkpoint'), reactor: z.string().min(1) });

const factSchema = z.object({ kind: z.literal('fact'), key: name, value: z.string() });

/** Values are in PostgreSQL's text form, which is exact for every type. */
const rowSchema = z.object({
  kind: z.literal('row'),
  table: name,
  values: z.record(name, z.string().nullable()),
});

/** One part of a video. */
const fileSchema = z.object({
  kind: z.literal('file'),
  key: z.string().regex(PART_KEY),
  base64: z.string(),
});

const countsSchema = z.object({
  event: count,
  checkpoint: count,
  fact: count,
  row: count,
  file: count,
});

/** The hash covers every byte above the trailer, before compression. */
const trailerSchema = z.object({
  kind: z.literal('trailer'),
  counts: countsSchema,
  sha256: z.string(),
});

export const lineSchema = z.discriminatedUnion('kind', [
  eventSchema,
  checkpointSchema,
  factSchema,
  rowSchema,
  fileSchema,
  trailerSchema,
]);

export type Header = z.infer<typeof headerSchema>;
export type EventEntry = z.infer<typeof eventSchema>;
export type CheckpointEntry = z.infer<typeof checkpointSchema>;
export type FactEntry = z.infer<typeof factSchema>;
export type RowEntry = z.infer<typeof rowSchema>;
export type FileEntry = z.infer<typeof fileSchema>;
export type Entry = EventEntry | CheckpointEntry | FactEntry | RowEntry | FileEntry;
export type Counts = z.infer<typeof countsSchema>;
export type Trailer = z.infer<typeof trailerSchema>;

export function noCounts(): Counts {
  return { event: 0, checkpoint: 0, fact: 0, row: 0, file: 0 };
}
