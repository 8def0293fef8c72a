import type { JsonObject } from '../json/json-value.js';
import { utf8Length } from '../json/utf8-length.js';
import { FOREIGN_SCHEMA_VERSION, type EventRecord } from './event-record.js';
import type { LogEvent } from './event.js';
import { SCHEMA_VERSION, upcast } from './upcasting.js';

/** Room for the id, the type, the version and framing, and for `atomicEnd`, which is added last. */
const ENVELOPE_BYTES = 256;

/** Another program wrote the event into a user's stream. No release will ever read it. */
export class ForeignEventError extends Error {
  override readonly name = 'ForeignEventError';
}

export function encodeEvent({ event, meta }: LogEvent): EventRecord {
  return {
    oplogId: event.oplogId,
    eventId: event.eventId,
    type: event.type,
    schemaVersion: SCHEMA_VERSION,
    body: JSON.stringify(event),
    meta: JSON.stringify(meta),
  };
}

export function decodeEvent(record: EventRecord): LogEvent {
  if (record.schemaVersion === FOREIGN_SCHEMA_VERSION) throw new ForeignEventError();
  const event = JSON.parse(record.body) as JsonObject;
  const meta = JSON.parse(record.meta) as JsonObject;
  return upcast({ event, meta }, record.schemaVersion) as unknown as LogEvent;
}

/** The event's JSON for a device. Only an event of another schema version is parsed. */
export function wireJson(record: EventRecord): string {
  if (record.schemaVersion === SCHEMA_VERSION) return record.body;
  return JSON.stringify(decodeEvent(record).event);
}

export function storedBytes(record: EventRecord): number {
  return utf8Length(record.body) + utf8Length(record.meta) + ENVELOPE_BYTES;
}
