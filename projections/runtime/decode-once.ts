import { decodeEvent } from '../../domain/log/event-codec.js';
import type { EventRecord } from '../../domain/log/event-record.js';
import type { StreamEvent } from './projection.js';

export interface StreamRecord extends EventRecord {
  readonly streamId: string;
}

const decoded = new WeakMap<StreamRecord, StreamEvent>();

/** A node's jobs get the same records from its shared feed. They must not change the result. */
export function decodeOnce(record: StreamRecord): StreamEvent {
  const known = decoded.get(record);
  if (known !== undefined) return known;
  const { event, meta } = decodeEvent(record);
  const streamEvent = { event, meta, streamId: record.streamId };
  decoded.set(record, streamEvent);
  return streamEvent;
}
