import type { EventRecord, Head } from '../../domain/log/event-record.js';
import type { EventLog, PageLimits } from './event-log.js';

export const BULK_PAGE: PageLimits = { maxCount: 1_000, maxBytes: 2 * 1024 * 1024 };

/** Reads a stream page by page, from after one oplog id up to another. */
export async function* streamPages(
  log: EventLog,
  streamId: string,
  after: number,
  through: number,
  limits: PageLimits = BULK_PAGE,
): AsyncGenerator<EventRecord[]> {
  for (let position = after; position < through;) {
    const maxCount = Math.min(limits.maxCount, through - position);
    const page = await log.read(streamId, position, { ...limits, maxCount });
    const last = page.at(-1);
    if (last === undefined) return;
    yield page;
    position = last.oplogId;
  }
}

export async function readOne(
  log: EventLog,
  streamId: string,
  oplogId: number,
): Promise<EventRecord | undefined> {
  const [record] = await log.read(streamId, oplogId - 1, { maxCount: 1, maxBytes: 1 });
  return record?.oplogId === oplogId ? record : undefined;
}

/** Whether the stream has this very event. After a restore it may have another, or none. */
export async function holdsEvent(log: EventLog, streamId: string, point: Head): Promise<boolean> {
  if (point.oplogId === 0) return true;
  return (await readOne(log, streamId, point.oplogId))?.eventId === point.eventId;
}
