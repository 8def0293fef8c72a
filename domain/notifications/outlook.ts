import { activePlan, subscriptionStatus } from '../entitlements/active-plan.js';
import { maintenanceByDay, type Maintenance } from '../practice/maintenance.js';
import { creditMonth, creditsSpentAt } from '../practice/practice-credits.js';
import type { ProductValues } from '../product-values.js';
import type { Day } from '../time/calendar.js';
import { LocalClock } from './local-clock.js';
import type { NotificationState } from './notification-state.js';

export interface Trial {
  readonly until: string;
  readonly cancelled: boolean;
}

/** What a user's state will come to on the days ahead, if they do nothing meanwhile. */
export class Outlook {
  readonly clock: LocalClock;
  readonly today: number;
  private readonly lists = new Map<number, Maintenance>();
  private byDay?: (day: Day) => Maintenance;

  constructor(
    readonly state: NotificationState,
    private readonly values: ProductValues,
    timeZone: string | undefined,
    readonly now: number,
  ) {
    this.clock = new LocalClock(timeZone);
    this.today = this.clock.dayOf(now);
  }

  maintenanceOn(day: number): Maintenance {
    this.byDay ??= maintenanceByDay(this.state);
    const lists = this.lists.get(day) ?? this.byDay(this.clock.dateOf(day));
    this.lists.set(day, lists);
    return lists;
  }

  reminderTimeOn(day: number): number {
    return this.clock.instant(day, this.state.preferences.schedule.dailyReminderTime);
  }

  /** Null when the plan needs none. A subscription that is set to renew is expected to. */
  creditsAt(time: number): number | null {
    const { entitlement } = this.state;
    const paidAt = (at: number): boolean =>
      activePlan(entitlement, this.values, at).plan !== 'free';
    if (paidAt(time) || (entitlement.subscription?.renewal === 'on' && paidAt(this.now))) {
      return null;
    }
    const spent = creditsSpentAt(entitlement, this.values, this.now) + this.state.unsentCredits;
    const ledger = { credits: { month: creditMonth(this.now), spent } };
    return Math.max(0, this.values.freePracticeCredits - creditsSpentAt(ledger, this.values, time));
  }

  canPractise(flowId: string, time: number): boolean {
    const credits = this.creditsAt(time);
    return credits === null || (credits > 0 && this.state.creditFlows.includes(flowId));
  }

  trial(): Trial | undefined {
    const { entitlement } = this.state;
    const { plan, until, source } = activePlan(entitlement, this.values, this.now);
    if (plan !== 'trial' || until === null) return undefined;
    const cancelled = source === 'subscription' && entitlement.subscription?.renewal === 'off';
    return { until, cancelled };
  }

  hasBillingIssue(): boolean {
    const { subscription } = this.state.entitlement;
    const status = subscription && subscriptionStatus(subscription, this.values, this.now);
    return status === 'billingGrace' || status === 'billingRetry';
  }
}
