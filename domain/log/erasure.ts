import { encodeEvent } from './event-codec.js';
import type { EventRecord } from './event-record.js';

/** The type of an erased stream's last event, which is all that is kept of the stream. */
export const ACCOUNT_ERASED = 'ACCOUNT_ERASED';

/** The stream's owner has deleted the account. Nothing was written, and no retry will succeed. */
export class StreamErasedError extends Error {
  override readonly name = 'StreamErasedError';

  constructor(readonly streamId: string) {
    super('The stream is erased.');
  }
}

export function erasureEvent(oplogId: number, eventId: string, now: number): EventRecord {
  const recordedAt = new Date(now).toISOString();
  const event = { oplogId, eventId, type: ACCOUNT_ERASED, opId: eventId, deviceId: null };
  return encodeEvent({ event: { ...event, recordedAt, changes: [] }, meta: { lineage: [] } });
}

/** The result of some work on a stream, or `erased` if its owner has deleted the account. */
export async function unlessErased<T>(work: Promise<T>): Promise<T | 'erased'> {
  try {
    return await work;
  } catch (error) {
    if (error instanceof StreamErasedError) return 'erased';
    throw error;
  }
}
