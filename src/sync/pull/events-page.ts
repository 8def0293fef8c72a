import { decodeEvent, wireJson } from '../../../domain/log/event-codec.js';
import { headAt, sameHead, type EventRecord, type Head } from '../../../domain/log/event-record.js';
import { LIMITS } from '../../../domain/log/limits.js';
import { START_CURSOR } from '../../../domain/sync/cursor.js';
import { filterKey } from '../../../domain/sync/sync-filter.js';
import type { EventLog } from '../../../infra/event-log/event-log.js';
import { isFull } from '../../../infra/event-log/page-bounds.js';
import { filterEvent, readRange, requireHeld } from './log-range.js';
import type { Page, PageRequest } from './page.js';

/** News is a few events. Reading more in hope would waste a page on each device that is behind. */
const NEWS = { maxCount: 100, maxBytes: LIMITS.pullBytes };

interface Stretch {
  readonly records: readonly EventRecord[];
  readonly head: Head;
}

/** Every event after the cursor. It reads the log alone, so no read model can hold it back. */
export async function eventsPage(log: EventLog, request: PageRequest): Promise<Page> {
  const { filter, cursor = START_CURSOR } = request;
  const { records, head } =
    (await readToHead(log, request, cursor.anchor)) ?? (await read(log, request, cursor.anchor));
  const events =
    filterKey(filter) === ''
      ? records.map(wireJson)
      : records
          .map((record) => filterEvent(decodeEvent(record), filter))
          .filter(({ changes }) => changes.length > 0)
          .map((event) => JSON.stringify(event));
  const anchor = headAt(records.at(-1) ?? cursor.anchor);
  return { events, cursor: { anchor }, hasMore: anchor.oplogId < head.oplogId, head };
}

async function read(log: EventLog, request: PageRequest, anchor: Head): Promise<Stretch> {
  const { streamId, limit, seen } = request;
  const head = await log.head(streamId);
  const range = { streamId, after: anchor.oplogId, head };
  const [records] = await Promise.all([
    readRange(log, range, { maxCount: limit, maxBytes: LIMITS.pullBytes }),
    requireHeld(log, streamId, head, anchor),
    seen && !sameHead(seen, anchor) && requireHeld(log, streamId, head, seen),
  ]);
  return { records, head };
}

/**
 * For a device that was waiting at the head, one read from the cursor's own event checks the
 * cursor, brings the news and finds the head. Nothing, if that read does not show all three.
 */
async function readToHead(
  log: EventLog,
  { streamId, limit, seen, woken }: PageRequest,
  anchor: Head,
): Promise<Stretch | undefined> {
  if (!woken || seen !== undefined || anchor.oplogId === 0) return undefined;
  const found = await log.read(streamId, anchor.oplogId - 1, NEWS);
  const [first, ...records] = found;
  if (first === undefined || !sameHead(first, anchor)) return undefined;
  if (records.length > limit || isFull(found, NEWS)) return undefined;
  return { records, head: headAt(records.at(-1) ?? anchor) };
}
