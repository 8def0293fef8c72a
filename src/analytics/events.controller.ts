import { Controller, Get, Inject, Query, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { requestMessages } from '../../domain/messages/en/request.js';
import {
  FEED_START,
  UnknownPositionError,
  type EventLog,
  type FeedPage,
  type Position,
} from '../../infra/event-log/event-log.js';
import { readFeedUnlessStopping } from '../../infra/event-log/read-feed.js';
import { BULK_PAGE } from '../../infra/event-log/read-stream.js';
import { withoutErased } from '../../infra/identity/erasure-ledger.js';
import { Database } from '../../infra/postgres/database.js';
import { TextField, WholeField } from '../http/dto-fields.js';
import { Problem } from '../http/problem.js';
import { Route } from '../http/route.js';
import { EVENT_LOG } from '../platform/tokens.js';
import { FeedRecords } from './feed-records.js';

export const FEED_LIMIT = { usual: 1_000, max: 10_000 } as const;

const ANSWER_CHARACTERS = 8 * 1024 * 1024;
/** The catalog's events give no records, and a small `limit` must not cross them one by one. */
const FEWEST_EVENTS_READ = 100;

export class EventsQuery {
  @TextField(0, 200, { optional: true, description: 'The `position` of the last record read.' })
  after: string = FEED_START;

  @WholeField(1, FEED_LIMIT.max, { optional: true, description: `Default ${FEED_LIMIT.usual}.` })
  limit: number = FEED_LIMIT.usual;
}

@ApiTags('Admin')
@Controller('v1/admin/events')
export class EventsController {
  constructor(
    @Inject(EVENT_LOG) private readonly log: EventLog,
    private readonly records: FeedRecords,
    private readonly draining: AbortSignal,
    private readonly database: Database,
  ) {}

  @Get()
  @Route({
    access: 'admin',
    roles: ['analyst'],
    summary: "Read the analysts' feed",
    description: 'One record on each line. An empty answer means that you have caught up.',
    answer: 'FeedRecord',
    contentType: 'application/x-ndjson',
  })
  async read(@Query() { after, limit }: EventsQuery, @Res() reply: FastifyReply): Promise<void> {
    // From beyond the end, every answer would say "caught up" while records were being missed.
    if (!this.log.isPosition(after) || after > (await this.log.feedEnd())) throw invalidCursor();
    const maxCount = Math.min(Math.max(limit, FEWEST_EVENTS_READ), BULK_PAGE.maxCount);
    let body = '';
    for (let position = after, count = 0; count < limit && body.length < ANSWER_CHARACTERS;) {
      const page = await this.page(position, maxCount);
      if (page.events.length === 0) break;
      const events = await withoutErased(this.database, page.events);
      const records = this.records.of(events).slice(0, limit - count);
      body += records.map((record) => `${JSON.stringify(record)}\n`).join('');
      count += records.length;
      position = page.position;
    }
    await reply.type('application/x-ndjson; charset=utf-8').send(body);
  }

  private async page(after: Position, maxCount: number): Promise<FeedPage> {
    try {
      return await readFeedUnlessStopping(
        this.log,
        after,
        { ...BULK_PAGE, maxCount },
        this.draining,
      );
    } catch (error) {
      throw error instanceof UnknownPositionError ? invalidCursor() : error;
    }
  }
}

function invalidCursor(): Problem {
  return new Problem('INVALID_CURSOR', requestMessages.badFeedPosition());
}
