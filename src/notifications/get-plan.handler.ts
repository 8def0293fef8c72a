import { Query, QueryHandler, type IQueryHandler } from '@nestjs/cqrs';
import { say, type Locale } from '../../domain/messages/locales.js';
import {
  flowsNamed,
  notificationState,
  STATE_TYPES,
  type NotificationState,
} from '../../domain/notifications/notification-state.js';
import { planNotifications, type NotificationPlan } from '../../domain/notifications/plan.js';
import { readReceipts } from '../../domain/notifications/receipt.js';
import { streakOfRuns } from '../../domain/practice/streak.js';
import type { Day } from '../../domain/time/calendar.js';
import { Clock } from '../../infra/clock.js';
import { Database } from '../../infra/postgres/database.js';
import { historyProjection } from '../../projections/history/history-projection.js';
import { maintenanceFacts, streakRuns } from '../../projections/history/practice-facts.js';
import { deletedAmong, liveEntities } from '../../projections/state/live-entities.js';
import { stateProjection } from '../../projections/state/state-projection.js';
import type { Caller } from '../http/route.js';
import { ReadBarrier } from '../platform/read-barrier.js';
import { UserDays } from '../practice/user-days.js';
import { Settings } from '../settings/settings.js';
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
    private readonly database: Database,
    private readonly barrier: ReadBarrier,
    private readonly days: UserDays,
    private readonly settings: Settings,
    private readonly clock: Clock,
  ) {}

  async execute({ caller, query, locale }: GetPlan): Promise<NotificationPlan> {
    const { userId } = caller;
    await Promise.all([
      this.barrier.require(stateProjection, userId),
      this.barrier.require(historyProjection, userId),
    ]);
    const { timeZone, today } = await this.days.today(caller, query.timeZone);
    return planNotifications(await this.state(userId, today), {
      timeZone,
      permission: query.permission,
      sent: readReceipts(query.delivered),
      values: this.settings.productValues,
      now: this.clock.now(),
      say: (message) => say(message, locale),
    });
  }

  private async state(userId: string, today: Day): Promise<NotificationState> {
    const { database } = this;
    const [entities, { lastPracticed }, runs] = await Promise.all([
      liveEntities(database, userId, STATE_TYPES),
      maintenanceFacts(database, userId),
      streakRuns(database, userId),
    ]);
    return notificationState(entities, {
      lastPracticed,
      lastPracticeDay: streakOfRuns(runs, today).lastDay,
      deletedFlows: await deletedAmong(database, userId, 'flow', flowsNamed(entities)),
    });
  }
}
