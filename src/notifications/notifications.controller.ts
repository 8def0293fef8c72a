import { Controller, Get, Query, Req, Res } from '@nestjs/common';
import { QueryBus } from '@nestjs/cqrs';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { NotificationPlan } from '../../domain/notifications/plan.js';
import { requestLocale } from '../http/request-locale.js';
import { CurrentCaller, Route, type Caller } from '../http/route.js';
import { UserLocales } from '../http/user-locales.js';
import { GetPlan } from './get-plan.handler.js';
import './notification-schemas.js';
import { PlanQuery } from './notifications.dto.js';

@ApiTags('Notifications')
@Controller('v1/notifications')
export class NotificationsController {
  constructor(
    private readonly queries: QueryBus,
    private readonly locales: UserLocales,
  ) {}

  @Get('plan')
  @Route({
    access: 'user',
    limit: { count: 60, seconds: 600 },
    summary: 'Get the notifications that a device should schedule for the next 7 days',
    answer: 'NotificationPlan',
  })
  async plan(
    @CurrentCaller() caller: Caller,
    @Query() query: PlanQuery,
    @Req() request: FastifyRequest,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<NotificationPlan> {
    const locale = requestLocale(request, reply, await this.locales.setting(caller.userId));
    return this.queries.execute(new GetPlan(caller, query, locale));
  }
}
