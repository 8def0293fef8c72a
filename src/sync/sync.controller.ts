import { Body, Controller, Get, Headers, Post, Query, Res } from '@nestjs/common';
import { CommandBus, QueryBus } from '@nestjs/cqrs';
import { ApiHeader, ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { Traffic } from '../admin/traffic/traffic.js';
import { DeviceReports } from '../devices/device-reports.js';
import { visitOf } from '../http/overload/visit.js';
import { CurrentCaller, Route, type Caller } from '../http/route.js';
import { UserLocales } from '../http/user-locales.js';
import { GateHits } from '../telemetry/gate-hits.js';
import { EventStreams } from './live/event-streams.js';
import { PullEvents } from './pull-events.handler.js';
import { PushOps, type PushAnswer } from './push-ops.handler.js';
import { Summarise, type Summary } from './summarise.handler.js';
import { pageRequest, PageQuery, PullQuery, PushDto, SummaryQuery, syncPlace } from './sync.dto.js';

@ApiTags('Sync')
@Controller('v1/sync')
export class SyncController {
  constructor(
    private readonly commands: CommandBus,
    private readonly queries: QueryBus,
    private readonly streams: EventStreams,
    private readonly locales: UserLocales,
    private readonly gateHits: GateHits,
    private readonly traffic: Traffic,
    private readonly reports: DeviceReports,
  ) {}

  @Post('push')
  @Route({ access: 'user', summary: 'Send ops, and get a result for each', answer: 'PushAnswer' })
  async push(
    @CurrentCaller() caller: Caller,
    @Body() body: PushDto,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<PushAnswer> {
    this.reports.note(caller);
    const answer = await this.commands.execute(new PushOps(caller, body));
    this.traffic.pushed(caller, body, answer.results);
    await this.gateHits.note(caller, answer.results);
    return { results: await this.locales.inResults(reply, answer.results), head: answer.head };
  }

  @Get('pull')
  @Route({ access: 'user', summary: 'Get the events after a cursor', answer: 'Page' })
  async pull(
    @CurrentCaller() caller: Caller,
    @Query() query: PullQuery,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const onGone = (listener: () => void): void => void reply.raw.once('close', listener);
    const pull = new PullEvents(pageRequest(caller.userId, query), {
      caller,
      seconds: query.wait,
      visit: visitOf(reply.request),
      onGone,
    });
    const page = await this.queries.execute(pull);
    await reply.type('application/json; charset=utf-8').send(page);
  }

  @Get('stream')
  @Route({
    access: 'user',
    summary: 'Follow the log as server-sent events',
    description: "Each event's data is a page. The last, named `end`, is a problem that says why.",
    answer: 'Page',
    contentType: 'text/event-stream',
  })
  @ApiHeader({
    name: 'last-event-id',
    required: false,
    description: 'Takes the place of `cursor`.',
  })
  stream(
    @CurrentCaller() caller: Caller,
    @Query() query: PageQuery,
    @Headers('last-event-id') lastEventId: string | undefined,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const request = pageRequest(caller.userId, { ...query, cursor: lastEventId || query.cursor });
    return this.streams.serve(caller, request, reply);
  }

  @Get('summary')
  @Route({ access: 'user', summary: 'See whether a device is up to date', answer: 'Summary' })
  summary(@CurrentCaller() caller: Caller, @Query() query: SummaryQuery): Promise<Summary> {
    return this.queries.execute(new Summarise(syncPlace(caller.userId, query)));
  }
}
