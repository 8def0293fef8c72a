import { randomUUID } from 'node:crypto';
import { encodeEvent } from '../../domain/log/event-codec.js';
import type { EventRecord } from '../../domain/log/event-record.js';
import { PLACEHOLDER } from '../../domain/log/event.js';

/**
 * Takes up the oplog id of an erased event, since a log numbers each stream from 1. It is erased
 * in turn, but EventStoreDB's feed shows it until a scavenge, so it decodes and changes nothing.
 */
export function placeholder(oplogId: number): EventRecord {
  const eventId = randomUUID();
  const recordedAt = new Date(0).toISOString();
  const event = { oplogId, eventId, type: PLACEHOLDER, opId: eventId, deviceId: null, recordedAt };
  return encodeEvent({ event: { ...event, changes: [] }, meta: { lineage: [] } });
}

/**
 * Another program can write any bytes into a stream in EventStoreDB. Text that no log would take
 * is kept inside an object, so that the rest of the stream keeps its ids.
 */
export function storable(record: EventRecord): EventRecord {
  const framed = (text: string): string =>
    text.startsWith('{') && !text.includes('\n') && !text.includes('\0')
      ? text
      : JSON.stringify({ foreign: text });
  return { ...record, body: framed(record.body), meta: framed(record.meta) };
}
