import { Controller, Get, Param, Query } from '@nestjs/common';
import { QueryBus } from '@nestjs/cqrs';
import { ApiTags } from '@nestjs/swagger';
import type { Maintenance } from '../../domain/practice/maintenance.js';
import type { ListedSession, SessionDetail } from '../../projections/history/session-queries.js';
import { IdParams } from '../http/id-params.js';
import type { List } from '../http/list-cursor.js';
import { CurrentCaller, Route, type Caller } from '../http/route.js';
import { GetMaintenance } from './get-maintenance.handler.js';
import { GetSession } from './get-session.handler.js';
import { GetStats, type PracticeStats } from './get-stats.handler.js';
import { ListSessions } from './list-sessions.handler.js';
import './practice-schemas.js';
import { SessionsQuery, StatsQuery, TodayQuery } from './practice.dto.js';
import type { Today } from './user-days.js';

@ApiTags('Practice')
@Controller('v1/practice')
export class PracticeController {
  constructor(private readonly queries: QueryBus) {}

  @Get('history')
  @Route({ access: 'user', summary: 'List sessions, the latest first', answer: 'PracticeHistory' })
  history(
    @CurrentCaller() caller: Caller,
    @Query() query: SessionsQuery,
  ): Promise<List<ListedSession>> {
    return this.queries.execute(new ListSessions(caller, query));
  }

  @Get('history/:id')
  @Route({ access: 'user', summary: 'Get a session with its timeline', answer: 'PracticeTimeline' })
  session(@CurrentCaller() caller: Caller, @Param() { id }: IdParams): Promise<SessionDetail> {
    return this.queries.execute(new GetSession(caller, id));
  }

  @Get('stats')
  @Route({
    access: 'user',
    summary: 'Get the streak, and totals by week, flow and path',
    answer: 'PracticeStats',
  })
  stats(@CurrentCaller() caller: Caller, @Query() query: StatsQuery): Promise<PracticeStats> {
    return this.queries.execute(new GetStats(caller, query));
  }

  @Get('maintenance')
  @Route({
    access: 'user',
    summary: 'Get what is due, overdue and overloaded',
    answer: 'Maintenance',
  })
  maintenance(
    @CurrentCaller() caller: Caller,
    @Query() query: TodayQuery,
  ): Promise<Today & Maintenance> {
    return this.queries.execute(new GetMaintenance(caller, query));
  }
}
