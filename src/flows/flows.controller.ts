import { Controller, Get, Param, Query, Res } from '@nestjs/common';
import { QueryBus } from '@nestjs/cqrs';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import type { JsonObject } from '../../domain/json/json-value.js';
import type { FlowOutline } from '../../domain/library/outline/outline.js';
import { IdParams } from '../http/id-params.js';
import type { List } from '../http/list-cursor.js';
import { CurrentCaller, Route, type Caller } from '../http/route.js';
import { UserLocales } from '../http/user-locales.js';
import { FlowsQuery, OutlineQuery } from './flows.dto.js';
import { GetFlow } from './get-flow.handler.js';
import { GetOutline } from './get-outline.handler.js';
import { ListFlows, type FlowItem } from './list-flows.handler.js';

@ApiTags('Flows')
@Controller('v1/flows')
export class FlowsController {
  constructor(
    private readonly queries: QueryBus,
    private readonly locales: UserLocales,
  ) {}

  @Get()
  @Route({ access: 'user', summary: 'List or search flows, oldest first', answer: 'FlowList' })
  list(@CurrentCaller() { userId }: Caller, @Query() query: FlowsQuery): Promise<List<FlowItem>> {
    return this.queries.execute(new ListFlows(userId, query));
  }

  @Get(':id')
  @Route({ access: 'user', summary: 'Get one flow', answer: 'FlowDetail' })
  get(@CurrentCaller() { userId }: Caller, @Param() { id }: IdParams): Promise<JsonObject> {
    return this.queries.execute(new GetFlow(userId, id));
  }

  @Get(':id/outline')
  @Route({ access: 'user', summary: "Get a flow's paths, merges and messages", answer: 'Outline' })
  async outline(
    @CurrentCaller() { userId }: Caller,
    @Param() { id }: IdParams,
    @Query() query: OutlineQuery,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<FlowOutline> {
    const locale = await this.locales.forReply(reply);
    return this.queries.execute(new GetOutline(userId, id, query, locale));
  }
}
