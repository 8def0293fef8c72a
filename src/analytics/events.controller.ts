import { Controller, Get, Query, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { FEED_START } from '../../infra/event-log/event-log.js';
import { TextField, WholeField, WordField } from '../http/dto-fields.js';
import { Route } from '../http/route.js';
import { FEED_PARTS, type FeedPart } from './feed-position.js';
import { FeedReader } from './feed-reader.js';

const FEED_LIMIT = { usual: 1_000, max: 10_000 } as const;

const ANSWER_CHARACTERS = 8 * 1024 * 1024;

class EventsQuery {
  @TextField(0, 200, { optional: true, description: 'The `position` of the last record read.' })
  after: string = FEED_START;

  @WholeField(1, FEED_LIMIT.max, { optional: true, description: `Default ${FEED_LIMIT.usual}.` })
  limit: number = FEED_LIMIT.usual;

  @WordField(FEED_PARTS, { optional: true, description: 'Default `log`.' })
  part: FeedPart = 'log';
}

@ApiTags('Admin')
@Controller('v1/admin/events')
export class EventsController {
  constructor(private readonly feed: FeedReader) {}

  @Get()
  @Route({
    access: 'admin',
    roles: ['analyst'],
    summary: "Read the analysts' feed",
    description: 'One record on each line. An empty answer means that you have caught up.',
    answer: 'FeedRecord',
    contentType: 'application/x-ndjson',
  })
  async read(@Query() query: EventsQuery, @Res() reply: FastifyReply): Promise<void> {
    const { after, limit, part } = query;
    let body = '';
    let count = 0;
    for await (const page of this.feed.pages(after, part, limit)) {
      const records = page.slice(0, limit - count);
      body += records.map((record) => `${JSON.stringify(record)}\n`).join('');
      count += records.length;
      if (count >= limit || body.length >= ANSWER_CHARACTERS) break;
    }
    await reply.type('application/x-ndjson; charset=utf-8').send(body);
  }
}
