import { LRUCache } from 'lru-cache';
import type { EventRecord } from '../../domain/log/event-record.js';
import type { EventMeta } from '../../domain/log/event.js';
import type { CheckpointEntry, EventEntry } from '../../infra/archive/archive-format.js';
import type { OnProgress } from '../../infra/archive/archive-reader.js';
import {
  FEED_START,
  type EventLog,
  type FeedEvent,
  type Position,
} from '../../infra/event-log/event-log.js';
import { BULK_PAGE, streamPages } from '../../infra/event-log/read-stream.js';
import { withoutErased } from '../../infra/identity/erasure-ledger.js';
import type { Sql } from '../../infra/postgres/database.js';
import type { ReactorCheckpoint } from '../../projections/runtime/reactor-checkpoints.js';
import { forEachConcurrently } from './concurrently.js';

const REMEMBERED_STREAMS = 100_000;

export interface FeedCut {
  readonly log: EventLog;
  /** Read before `end`, so that none has passed an event which the archive lacks. */
  readonly checkpoints: readonly ReactorCheckpoint[];
  readonly end: Position;
  /** EventStoreDB's feed shows erased events until a scavenge. */
  readonly showsErased: boolean;
  /** Where the erasure ledger is. An older release's database has none. */
  readonly ledger?: Sql;
}

type FeedEntry = EventEntry | CheckpointEntry;

/** The feed up to a cut, page by page, with a marker where each reactor stands. */
export async function* dumpFeed(cut: FeedCut, onProgress: OnProgress): AsyncGenerator<FeedEntry[]> {
  const { log, end } = cut;
  const ahead = cut.checkpoints.toSorted((a, b) => (a.position < b.position ? -1 : 1));
  const starts = new LRUCache<string, number>({ max: REMEMBERED_STREAMS });
  let last: FeedEvent | undefined;

  for (let position = FEED_START; position < end;) {
    const page = await log.readFeed(position, BULK_PAGE);
    if (page.events.length === 0) break;
    const before = page.events.filter((event) => event.position <= end);
    const due = cut.ledger ? await withoutErased(cut.ledger, before) : before;
    const entries: FeedEntry[] = [];
    for (const event of cut.showsErased ? await withoutTruncated(log, due, starts) : due) {
      while (ahead[0] !== undefined && ahead[0].position < event.position) {
        entries.push(...ahead.splice(0, 1).map(markerOf));
      }
      entries.push(entryOf(event.streamId, event));
      last = event;
    }
    yield entries;
    position = page.position;
    onProgress(fractionOfFeed(position, end));
  }
  yield ahead.map(markerOf);

  // One append lies unbroken in the feed, so only the last event can be inside an atomic push.
  if (last === undefined) return;
  const { streamId, oplogId } = last;
  for await (const rest of streamPages(log, streamId, oplogId, atomicEndOf(last))) {
    yield rest.map((record) => entryOf(streamId, record));
  }
}

async function withoutTruncated(
  log: EventLog,
  events: readonly FeedEvent[],
  starts: LRUCache<string, number>,
): Promise<FeedEvent[]> {
  const streamIds = new Set(events.map(({ streamId }) => streamId));
  const unknown = [...streamIds].filter((streamId) => starts.get(streamId) === undefined);
  await forEachConcurrently(unknown, async (streamId) => {
    const [first] = await log.read(streamId, 0, { maxCount: 1, maxBytes: 1 });
    starts.set(streamId, first?.oplogId ?? Infinity);
  });
  return events.filter(({ streamId, oplogId }) => oplogId >= (starts.get(streamId) ?? 0));
}

function markerOf({ name }: ReactorCheckpoint): CheckpointEntry {
  return { kind: 'checkpoint', reactor: name };
}

function entryOf(streamId: string, record: EventRecord): EventEntry {
  const { oplogId, eventId, type, schemaVersion, body, meta } = record;
  return { kind: 'event', streamId, oplogId, eventId, type, schemaVersion, body, meta };
}

/** Not through the decoder, since an event that it refuses must not stop a backup. */
function atomicEndOf({ meta }: EventRecord): number {
  try {
    return (JSON.parse(meta) as EventMeta).atomicEnd ?? 0;
  } catch {
    return 0;
  }
}

/** Only good for a progress bar: both logs' positions start with 19 digits that grow evenly. */
function fractionOfFeed(position: Position, end: Position): number {
  return Math.min(1, Number(position.slice(0, 19)) / Number(end.slice(0, 19)) || 0);
}
