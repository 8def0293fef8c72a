import * as z from 'zod';
import { REGISTRY } from '../../domain/registry.js';
import { opTypesOf } from '../../domain/sync/action.js';

const LIST_LENGTH = 100;

export const ERROR_CODE = /^[A-Z][A-Z0-9_]{0,39}$/;

/** A value that does not fit is left out, so that an app of another version still reports. */
const optional = (schema: z.ZodType): z.ZodType => schema.nullish().catch(undefined);

const fields = (shape: Record<string, z.ZodType>): z.ZodObject =>
  z.object(Object.fromEntries(Object.entries(shape).map(([key, it]) => [key, optional(it)])));

const list = (item: z.ZodType): z.ZodType => z.array(optional(item)).max(LIST_LENGTH);

const number = z.number();
const flag = z.boolean();
const code = z.string().regex(ERROR_CODE);
const type = z.enum([...REGISTRY.keys()]);

/** An allow-list of numbers, flags and codes. No field takes text that a user could have written. */
export const diagnosticsSchema: z.ZodObject = fields({
  schemaVersion: number,
  now: number,
  connectivity: z.enum(['online', 'degraded', 'offline']),
  pendingCount: number,
  setAsideCount: number,
  lastSyncAt: number,
  nextRetryAt: number,
  lastError: code,
  blockingErrors: list(code),
  heldBy: z.enum(['minChanges', 'network', 'battery']),
  settings: fields({
    direction: z.enum(['both', 'sendOnly', 'receiveOnly']),
    automatic: flag,
    live: flag,
    minChanges: number,
    minBattery: number,
    editDelayMs: number,
    requestTimeoutMs: number,
    pageSize: number,
  }),
  log: fields({
    position: number,
    head: number,
    resets: number,
    resync: z.enum(['recovery', 'repair']),
  }),
  storage: fields({
    cacheBytes: number,
    catalogBytes: number,
    queueBytes: number,
    pinnedBytes: number,
    pinned: number,
  }),
  entities: list(fields({ type, live: number, deleted: number })),
  queue: list(
    fields({
      state: z.enum(['queued', 'sent', 'applied', 'rejected', 'blocked']),
      opType: z.enum(opTypesOf(REGISTRY)),
      type,
      code,
      count: number,
      attempts: number,
      oldest: number,
    }),
  ),
});
