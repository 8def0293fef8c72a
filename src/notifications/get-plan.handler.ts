import { Query, QueryHandler, type IQueryHandler } from '@nestjs/cqrs';
import { say, type Locale } from '../../domain/messages/locales.js';
import { planNotifications, type NotificationPlan } from '../../domain/notifications/plan.js';
import { readReceipts } from '../../domain/notifications/receipt.js';
import { Clock } from '../../infra/clock.js';
import type { Caller } from '../http/route.js';
import { UserDays } from '../practice/user-days.js';
import { Settings } from '../settings/settings.js';
import { NotificationStates } from './notification-states.js';
import type { PlanQuery } from './notifications.dto.js';

export class GetPlan extends Query<NotificationPlan> {
  constructor(
    readonly caller: Caller,
    readonly query: PlanQuery,
    readonly locale: Locale,
  ) {
    super();
  }
}

@QueryHandler(GetPlan)
export class GetPlanHandler implements IQueryHandler<GetPlan> {
  constructor(
    private readonly states: NotificationStates,
    private readonly days: UserDays,
    private readonly settings: Settings,
    private readonly clock: Clock,
  ) {}

  async execute({ caller, query, locale }: GetPlan): Promise<NotificationPlan> {
    const state = await this.states.of(caller.userId);
    const { timeZone } = await this.days.today(caller, query.timeZone);
    return planNotifications(state, {
      timeZone,
      permission: query.permission,
      sent: readReceipts(query.delivered),
      values: this.settings.productValues,
      now: this.clock.now(),
      say: (message) => say(message, locale),
    });
  }
}
