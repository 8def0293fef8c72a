import { decodeEvent, wireJson } from '../../../domain/log/event-codec.js';
import { headAt } from '../../../domain/log/event-record.js';
import { LIMITS } from '../../../domain/log/limits.js';
import { START_CURSOR } from '../../../domain/sync/cursor.js';
import { filterKey } from '../../../domain/sync/sync-filter.js';
import type { EventLog } from '../../../infra/event-log/event-log.js';
import { filterEvent, readRange, requireHeld } from './log-range.js';
import type { Page, PageRequest } from './page.js';

/** Every event after the cursor. It reads the log alone, so no read model can hold it back. */
export async function eventsPage(log: EventLog, request: PageRequest): Promise<Page> {
  const { streamId, filter, limit, cursor = START_CURSOR } = request;
  const head = await log.head(streamId);
  await requireHeld(log, streamId, head, request.seen);
  await requireHeld(log, streamId, head, cursor.anchor);

  const range = { streamId, after: cursor.anchor.oplogId, head };
  const records = await readRange(log, range, { maxCount: limit, maxBytes: LIMITS.pullBytes });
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
