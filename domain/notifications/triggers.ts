import { creditMonth, nextCreditRefresh } from '../practice/practice-credits.js';
import { parseTime } from '../sync/field-schemas.js';
import { DAY_MS, HOUR_MS, weekdayOf } from '../time/calendar.js';
import { PLAN_DAYS } from './catalogue.js';
import {
  notificationId,
  type NotificationContext,
  type NotificationType,
  type SuppressedReason,
} from './notification-types.js';
import type { Outlook } from './outlook.js';

/** How long before a trial ends, or credits lapse, the user is told. */
export const NOTICE_MS = 48 * HOUR_MS;
const OPENED_RECENTLY_MS = 48 * HOUR_MS;
const ACKNOWLEDGED_RECENTLY_MS = 7 * DAY_MS;
/** Quiet hours, a training day or a snooze can carry an earlier trigger into the plan. */
const LOOK_BACK_DAYS = 8;

/** One occasion for a notification, before any preference or cap has had its say. */
export interface Trigger {
  readonly id: string;
  readonly type: NotificationType;
  readonly at: number;
  /** From then on it would be untrue. */
  readonly expires?: number;
  /** It comes up every day for as long as its cause lasts. */
  readonly recurs?: true;
  /** The user asked for it again, by a snooze. */
  readonly repeat?: true;
  readonly count?: number;
  readonly name?: string;
  readonly context?: NotificationContext;
  readonly blocked?: SuppressedReason | false;
}

export function triggersOf(outlook: Outlook): Trigger[] {
  const { today, now, state } = outlook;
  const snoozing = Object.values(state.reminders.snoozes).some(
    (until) => Date.parse(until) > now - DAY_MS,
  );
  const daily: Trigger[] = [];
  for (let day = today - (snoozing ? LOOK_BACK_DAYS : 1); day <= today + PLAN_DAYS; day += 1) {
    daily.push(...maintenanceTriggers(outlook, day), ...streakTriggers(outlook, day));
  }
  return [
    ...daily,
    ...checkpointTriggers(outlook),
    ...sessionTriggers(outlook),
    ...creditTriggers(outlook),
    ...trialTriggers(outlook),
  ];
}

function onDay(outlook: Outlook, type: NotificationType, day: number): Trigger {
  const id = notificationId(type, outlook.clock.dateOf(day));
  return { id, type, at: outlook.reminderTimeOn(day), recurs: true };
}

function isTrainingDay({ state, clock }: Outlook, day: number): boolean {
  const { trainingDays } = state.preferences.schedule;
  return trainingDays.length === 0 || trainingDays.includes(weekdayOf(clock.dateOf(day)));
}

function maintenanceTriggers(outlook: Outlook, day: number): Trigger[] {
  const { gameplans, reminders } = outlook.state;
  if (gameplans.length === 0) return [];
  const muted = new Set(gameplans.flatMap(({ id, data }) => (data.remind === false ? id : [])));
  const lists = outlook.maintenanceOn(day);
  const at = outlook.reminderTimeOn(day);
  const within = (time: string | undefined, span: number): boolean =>
    at - (parseTime(time) ?? -Infinity) < span;
  const about = (
    type: NotificationType,
    items: readonly { gameplanId: string }[],
    handled = false,
  ): Trigger => {
    const count = items.filter(({ gameplanId }) => !muted.has(gameplanId)).length;
    const none = items.length === 0 ? 'missing_data' : 'type_off';
    const blocked = count === 0 ? none : handled && 'already_handled';
    return { ...onDay(outlook, type, day), count, blocked };
  };

  const triggers = [about('N-MAINT-DUE-TODAY', lists.dueToday)];
  if (!isTrainingDay(outlook, day)) return triggers;
  if (lists.overdue.length > 0) {
    const opened = within(reminders.maintenanceOpenedAt, OPENED_RECENTLY_MS);
    triggers.push(about('N-MAINT-OVERDUE', lists.overdue, opened));
  }
  if (lists.overloaded.length > 0) {
    const acknowledged = within(reminders.overloadAcknowledgedAt, ACKNOWLEDGED_RECENTLY_MS);
    triggers.push(about('N-MASTERY-MAINT-OVERLOAD', lists.overloaded, acknowledged));
  }
  return triggers;
}

/** Only the day after the last practice has a streak to save. */
function streakTriggers(outlook: Outlook, day: number): Trigger[] {
  const { clock, state } = outlook;
  if (state.lastPracticeDay === null) return [];
  const daysSince = day - clock.dayOfDate(state.lastPracticeDay);
  if (daysSince < 0 || daysSince > 1) return [];
  const trigger = onDay(outlook, 'N-PRACTICE-STREAK-NUDGE', day);
  const blocked =
    daysSince === 0 ? 'already_handled' : outlook.creditsAt(trigger.at) === 0 && 'not_eligible';
  return [{ ...trigger, expires: clock.instant(day + 1, '00:00'), blocked }];
}

function checkpointTriggers(outlook: Outlook): Trigger[] {
  const { clock, state, today } = outlook;
  const type = 'N-MASTERY-CHECKPOINT';
  const [first, last] = [clock.dateOf(today - LOOK_BACK_DAYS), clock.dateOf(today + PLAN_DAYS)];
  return state.gameplans.flatMap(({ id: planId, data: { name, paused, checkpoints } }) =>
    [...new Set(checkpoints)]
      .filter((date) => date >= first && date <= last)
      .map((date): Trigger => {
        let day = clock.dayOfDate(date);
        while (!isTrainingDay(outlook, day)) day += 1;
        return {
          id: notificationId(type, planId, date),
          type,
          at: outlook.reminderTimeOn(day),
          name,
          context: { planId },
          blocked: paused === true && 'not_eligible',
        };
      }),
  );
}

/** The times of the planned sessions that a plan made at `now` can hold, both included. */
export function sessionWindow(now: number): { from: number; to: number } {
  return { from: now - LOOK_BACK_DAYS * DAY_MS, to: now + PLAN_DAYS * DAY_MS };
}

/** A session that is moved is a new occasion, so its time is in the id. */
function sessionTriggers(outlook: Outlook): Trigger[] {
  const { state, now } = outlook;
  const type = 'N-PRACTICE-SCHEDULED';
  const { from, to } = sessionWindow(now);
  return state.plannedSessions.flatMap(({ id: sessionId, data }): Trigger[] => {
    const { name, flowId, remind } = data;
    const at = Date.parse(data.at);
    if (at < from || at > to) return [];
    const blocked =
      (remind === false && 'type_off') ||
      (state.deletedFlows.has(flowId) && 'missing_data') ||
      (!outlook.canPractise(flowId, at) && 'not_eligible');
    const id = notificationId(type, sessionId, data.at);
    return [{ id, type, at, name, context: { sessionId, flowId }, blocked }];
  });
}

function creditTriggers(outlook: Outlook): Trigger[] {
  const type = 'N-PRACTICE-CREDIT-EXPIRY';
  const expires = nextCreditRefresh(outlook.now);
  const at = expires - NOTICE_MS;
  const count = outlook.creditsAt(at) ?? 0;
  const id = notificationId(type, creditMonth(at));
  return [{ id, type, at, expires, count, blocked: count === 0 && 'not_eligible' }];
}

function trialTriggers(outlook: Outlook): Trigger[] {
  const type = 'N-BILLING-TRIAL-END';
  const trial = outlook.trial();
  if (trial === undefined) return [];
  const expires = Date.parse(trial.until);
  const id = notificationId(type, trial.until);
  const blocked = trial.cancelled && 'already_handled';
  return [{ id, type, at: expires - NOTICE_MS, expires, blocked }];
}
