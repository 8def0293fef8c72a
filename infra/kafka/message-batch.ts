import type { FeedMessage } from './feed-publisher.js';

/** kafkajs takes quadratic time to group a batch by partition, on the event loop. */
const MAX_MESSAGES = 1000;

// Upper bounds on the lengths, offsets and timestamps that the record format adds.
const RECORD_OVERHEAD = 36;
const HEADER_OVERHEAD = 10;

export interface MessageBatch {
  messages: FeedMessage[];
  bytes: number;
}

/** The messages from `start` on that fit in `maxBytes`, and always at least one. */
export function nextBatch(
  all: readonly FeedMessage[],
  start: number,
  maxBytes: number,
): MessageBatch {
  const batch: MessageBatch = { messages: [], bytes: 0 };
  for (const message of all.slice(start, start + MAX_MESSAGES)) {
    const bytes = batch.bytes + sizeOf(message);
    if (bytes > maxBytes && batch.messages.length > 0) break;
    batch.messages.push(message);
    batch.bytes = bytes;
  }
  return batch;
}

function sizeOf({ key, value, headers }: FeedMessage): number {
  return Object.entries(headers).reduce(
    (bytes, [name, text]) => bytes + HEADER_OVERHEAD + Buffer.byteLength(name + text),
    RECORD_OVERHEAD + Buffer.byteLength(key) + Buffer.byteLength(value),
  );
}
