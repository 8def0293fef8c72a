import { decodeEvent } from '../../../domain/log/event-codec.js';
import type { Head } from '../../../domain/log/event-record.js';
import { LIMITS } from '../../../domain/log/limits.js';
import { REGISTRY } from '../../../domain/registry.js';
import { START_CURSOR, type CompactProgress } from '../../../domain/sync/cursor.js';
import { typesIn } from '../../../domain/sync/sync-filter.js';
import type { EventLog } from '../../../infra/event-log/event-log.js';
import type { Sql } from '../../../infra/postgres/database.js';
import { latestChanges, type LatestPage } from '../../../projections/state/latest-changes.js';
import { StateAheadOfLogError } from '../../../projections/state/tail-cache.js';
import { CompactEvents } from './compact-events.js';
import { filterEvent, readRange, requireHeld } from './log-range.js';
import type { Page, PageRequest } from './page.js';

const ABOVE_ALL = Number.MAX_SAFE_INTEGER;

/**
 * Each entity's latest change. The `state` rows give those up to its watermark, and the log gives
 * the rest. An entity that changes between pages moves ahead of the cursor and comes again, so
 * the result is right whatever is written meanwhile and however far the projection lags.
 */
export class CompactPager {
  private readonly events = new CompactEvents();

  constructor(
    private readonly sql: Sql,
    private readonly log: EventLog,
    private readonly request: PageRequest,
  ) {}

  async page(): Promise<Page> {
    const { cursor = START_CURSOR, newestFirst } = this.request;
    const from = cursor.anchor.oplogId;
    if (cursor.compact?.direction === 'down') return this.down(cursor.compact);
    if (cursor.compact !== undefined) return this.up(cursor.compact.position, cursor.compact.floor);
    if (from > 0) return this.up(from, from);
    return newestFirst ? this.down() : this.up(0);
  }

  /** A first page has no `floor`: the device holds nothing, so it is the watermark found then. */
  private async up(position: number, knownFloor?: number): Promise<Page> {
    const { streamId, filter, limit } = this.request;
    const rows = await this.rows('up', position, knownFloor);
    const head = await this.checkedHead(rows.watermark);
    const after = Math.max(position, rows.watermark.oplogId);
    // Tables that fell back since the last page send versions from before the floor, and the
    // moves that follow those versions must then be sent as evictions.
    const floor = Math.min(knownFloor ?? after, after);
    this.events.addRows(rows.changes, filter, floor);
    const last = rows.changes.at(-1);
    if (!rows.exhausted && last !== undefined) {
      return this.finish(head, { direction: 'up', position: last.oplogId, floor });
    }

    const bytes = rows.changes.reduce((sum, { data }) => sum + (data?.length ?? 0), 0);
    const room = { maxCount: limit - rows.changes.length, maxBytes: LIMITS.pullBytes - bytes };
    const insideAtomic = (last?.atomicEnd ?? 0) > after;
    const hasRoom = room.maxCount > 0 && room.maxBytes > 0;
    const limits = hasRoom ? room : { maxCount: insideAtomic ? 1 : 0, maxBytes: 1 };
    const records = await readRange(this.log, { streamId, after, head }, limits);
    for (const record of records)
      this.events.addEvent(filterEvent(decodeEvent(record), filter, floor));
    return this.finish(head, {
      direction: 'up',
      position: records.at(-1)?.oplogId ?? after,
      floor,
    });
  }

  private async down(progress?: CompactProgress): Promise<Page> {
    const rows = await this.rows('down', progress?.position ?? ABOVE_ALL, progress?.floor);
    const watermark = rows.watermark.oplogId;
    // Tables that were emptied since the first page, or that stop inside an atomic push, cannot
    // be read backwards. Reading forwards is always right, and repeats are harmless.
    if (progress !== undefined && watermark < progress.floor) return this.up(0, 0);
    if (progress === undefined && (rows.changes[0]?.atomicEnd ?? Infinity) > watermark)
      return this.up(0);

    const head = await this.checkedHead(rows.watermark);
    const floor = progress?.floor ?? watermark;
    this.events.addRows(rows.changes, this.request.filter, floor);
    const last = rows.changes.at(-1);
    if (rows.exhausted || last === undefined) {
      return this.finish(head, { direction: 'up', position: floor, floor });
    }
    return this.finish(head, { direction: 'down', position: last.oplogId, floor });
  }

  private rows(direction: 'up' | 'down', position: number, floor = ABOVE_ALL): Promise<LatestPage> {
    const { streamId, filter, limit: maxCount } = this.request;
    const entityTypes = typesIn(REGISTRY, filter).map(({ name }) => name);
    const maxBytes = LIMITS.pullBytes;
    return latestChanges(this.sql, {
      streamId,
      entityTypes,
      direction,
      position,
      floor,
      maxCount,
      maxBytes,
    });
  }

  /** Read after the rows, so that it is never behind them. */
  private async checkedHead(watermark: Head): Promise<Head> {
    const { streamId, seen, cursor } = this.request;
    const head = await this.log.head(streamId);
    await requireHeld(this.log, streamId, head, seen);
    await requireHeld(this.log, streamId, head, cursor?.anchor);
    if (watermark.oplogId > head.oplogId) throw new StateAheadOfLogError();
    return head;
  }

  private finish(head: Head, next: CompactProgress): Page {
    const hasMore = next.direction === 'down' || next.position < head.oplogId;
    const cursor = hasMore ? { anchor: head, compact: next } : { anchor: head };
    return { events: this.events.toJson(), cursor, hasMore, head };
  }
}
