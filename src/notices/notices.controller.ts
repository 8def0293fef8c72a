import { Controller, Get, Query, Req } from '@nestjs/common';
import { QueryBus } from '@nestjs/cqrs';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import type { ShownNotice } from '../../domain/notices/shown-notices.js';
import type { List } from '../http/list-cursor.js';
import { CurrentCaller, Route, type Caller } from '../http/route.js';
import { ListNotices } from './list-notices.handler.js';
import './notice-schemas.js';
import { NoticesQuery } from './notices.dto.js';

@ApiTags('Notices')
@Controller('v1/notices')
export class NoticesController {
  constructor(private readonly queries: QueryBus) {}

  @Get()
  @Route({
    access: 'user',
    summary: 'Get the notices that this device should show, the oldest first',
    description: 'A notice comes until the device pushes `ACK_NOTICE`, and six times at most.',
    answer: 'NoticeList',
    limit: { count: 120, seconds: 60 },
  })
  async list(
    @CurrentCaller() caller: Caller,
    @Query() query: NoticesQuery,
    @Req() { method }: FastifyRequest,
  ): Promise<List<ShownNotice>> {
    // An answer with no body must not count as one of the six.
    if (method === 'HEAD') return { items: [], next: null };
    return this.queries.execute(new ListNotices(caller, query));
  }
}
