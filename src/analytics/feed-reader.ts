import { Inject, Injectable } from '@nestjs/common';
import type { PositionedRecord } from '../../domain/analytics/feed-record.js';
import { requestMessages } from '../../domain/messages/en/request.js';
import { UnknownPositionError, type EventLog } from '../../infra/event-log/event-log.js';
import type { FeedPage, Position } from '../../infra/event-log/event-log.js';
import { readFeedUnlessStopping } from '../../infra/event-log/read-feed.js';
import { BULK_PAGE } from '../../infra/event-log/read-stream.js';
import { withoutErased } from '../../infra/identity/erasure-ledger.js';
import { Database } from '../../infra/postgres/database.js';
import { telemetryAfter } from '../../infra/telemetry/telemetry-store.js';
import { Problem } from '../http/problem.js';
import { EVENT_LOG } from '../platform/tokens.js';
import { joinPosition, splitPosition, type FeedPart } from './feed-position.js';
import { FeedRecords } from './feed-records.js';
import { HalfTime } from './half-time.js';

/** The catalog's events give no records, and a small page must not cross them one by one. */
const FEWEST_EVENTS_READ = 100;

/** Reads the analysts' feed: the log as far as it went at the start, and then the telemetry. */
@Injectable()
export class FeedReader {
  private readonly halfTime = new HalfTime();

  constructor(
    @Inject(EVENT_LOG) private readonly log: EventLog,
    private readonly records: FeedRecords,
    private readonly draining: AbortSignal,
    private readonly database: Database,
  ) {}

  async *pages(after: string, part: FeedPart, size: number): AsyncIterable<PositionedRecord[]> {
    const place = splitPosition(after);
    if (place === undefined || !this.log.isPosition(place.log)) throw invalidCursor();
    const end = await this.log.feedEnd();
    // From beyond the end, every answer would say "caught up" while records were being missed.
    if (place.log > end) throw invalidCursor();
    const maxCount = Math.min(Math.max(size, FEWEST_EVENTS_READ), BULK_PAGE.maxCount);

    while (part !== 'telemetry') {
      const page = await this.logPage(place.log, maxCount);
      if (page.events.length === 0) break;
      const events = await withoutErased(this.database, page.events);
      yield await this.halfTime.take(() =>
        this.records
          .of(events)
          .map((it) => ({ ...it, position: joinPosition({ ...place, log: it.position }) })),
      );
      place.log = page.position;
      if (page.position >= end) break;
    }
    while (part !== 'log') {
      if (this.draining.aborted) throw new Problem('UNAVAILABLE');
      const rows = await telemetryAfter(this.database.knex, place.telemetry ?? '0', maxCount);
      if (rows.length === 0) break;
      yield await this.halfTime.take(() => this.records.ofTelemetry(rows, place.log));
      place.telemetry = rows.at(-1)?.position;
    }
  }

  private async logPage(after: Position, maxCount: number): Promise<FeedPage> {
    try {
      const limits = { ...BULK_PAGE, maxCount };
      return await readFeedUnlessStopping(this.log, after, limits, this.draining);
    } catch (error) {
      throw error instanceof UnknownPositionError ? invalidCursor() : error;
    }
  }
}

function invalidCursor(): Problem {
  return new Problem('INVALID_CURSOR', requestMessages.badFeedPosition());
}
