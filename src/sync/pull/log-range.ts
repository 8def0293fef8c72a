import { decodeEvent } from '../../../domain/log/event-codec.js';
import { sameHead, type EventRecord, type Head } from '../../../domain/log/event-record.js';
import type { LogEvent, SyncEvent } from '../../../domain/log/event.js';
import { requestMessages } from '../../../domain/messages/en/request.js';
import { REGISTRY } from '../../../domain/registry.js';
import { filterChange, type SyncFilter } from '../../../domain/sync/sync-filter.js';
import type { EventLog, PageLimits } from '../../../infra/event-log/event-log.js';
import { holdsEvent, streamPages } from '../../../infra/event-log/read-stream.js';
import { Problem } from '../../http/problem.js';

export function cursorReset(): Problem {
  return new Problem('CURSOR_RESET', requestMessages.cursorReset());
}

export async function requireHeld(
  log: EventLog,
  streamId: string,
  head: Head,
  point: Head | undefined,
): Promise<void> {
  if (point === undefined || sameHead(point, head)) return;
  if (point.oplogId >= head.oplogId || !(await holdsEvent(log, streamId, point)))
    throw cursorReset();
}

/** The events after `after`, within the limits, and on to the end of an atomic push. */
export async function readRange(
  log: EventLog,
  { streamId, after, head }: { streamId: string; after: number; head: Head },
  limits: PageLimits,
): Promise<EventRecord[]> {
  const maxCount = Math.min(limits.maxCount, head.oplogId - after);
  if (maxCount <= 0) return [];
  const records = await log.read(streamId, after, { ...limits, maxCount });
  const last = records.at(-1);
  if (last === undefined) throw cursorReset();
  if (last.oplogId >= head.oplogId) return records;
  const { atomicEnd = 0 } = decodeEvent(last).meta;
  for await (const rest of streamPages(log, streamId, last.oplogId, atomicEnd))
    records.push(...rest);
  return records;
}

/** The event with only the changes that the filter lets through. */
export function filterEvent(
  { event, meta }: LogEvent,
  filter: SyncFilter,
  floor?: number,
): SyncEvent {
  const changes = event.changes.flatMap((change, index) => {
    const lineage = meta.lineage[index] ?? { bornAt: event.oplogId, movedAt: event.oplogId };
    const past = { ...lineage, born: lineage.bornAt === event.oplogId };
    return filterChange(REGISTRY, filter, change, past, floor) ?? [];
  });
  return { ...event, changes };
}
