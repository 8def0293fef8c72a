import type { ReminderState } from '../practice/reminder-state.js';
import { formatTime, parseTime } from '../sync/field-schemas.js';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '../time/calendar.js';
import { CATALOGUE } from './catalogue.js';
import type { LocalClock } from './local-clock.js';
import { repeatId } from './notification-types.js';
import type { NotificationPreferences } from './preferences.js';
import type { Trigger } from './triggers.js';

export const SNOOZES = ['15m', '1h', 'tomorrow'] as const;

export type Snooze = (typeof SNOOZES)[number];

export const SNOOZABLE_CATEGORIES = ['maintenance', 'practice', 'mastery'] as const;

/** Quiet hours can hold a reminder for up to a day past the end of its snooze. */
const KEPT_MS = 2 * DAY_MS;

export function snoozeEnd(
  snooze: Snooze,
  { schedule }: NotificationPreferences,
  clock: LocalClock,
  now: number,
): number {
  if (snooze === 'tomorrow') return clock.instant(clock.dayOf(now) + 1, schedule.dailyReminderTime);
  return now + (snooze === '1h' ? HOUR_MS : 15 * MINUTE_MS);
}

/** The snoozes with these categories or reminders added, and without those that are long over. */
export function withSnoozes(
  before: ReminderState,
  keys: readonly string[],
  until: number,
  now: number,
): Required<Pick<ReminderState, 'snoozes' | 'snoozedAt'>> {
  const snoozes: Record<string, string> = {};
  const snoozedAt: Record<string, string> = {};
  for (const [key, end] of Object.entries(before.snoozes)) {
    if (Date.parse(end) < now - KEPT_MS) continue;
    snoozes[key] = end;
    const began = before.snoozedAt?.[key];
    if (began !== undefined) snoozedAt[key] = began;
  }
  for (const key of keys) {
    // A snooze that is extended goes on holding what it has held so far.
    const running = (parseTime(snoozes[key]) ?? 0) > now ? snoozedAt[key] : undefined;
    snoozedAt[key] = running ?? formatTime(now);
    snoozes[key] = formatTime(until);
  }
  return { snoozes, snoozedAt };
}

/**
 * Snoozing one reminder brings it again, under a new id. Snoozing a category puts off what falls
 * within the snooze, and nothing from before it, which would be a backlog.
 */
export function afterSnoozes(trigger: Trigger, reminders: ReminderState, now: number): Trigger {
  const own = reminders.snoozes[trigger.id];
  const again: Trigger =
    own === undefined || Date.parse(own) <= trigger.at
      ? trigger
      : { ...trigger, id: repeatId(trigger.id, own), at: Date.parse(own), repeat: true };
  const { category } = CATALOGUE[trigger.type];
  const from = parseTime(reminders.snoozedAt?.[category]) ?? now;
  const until = parseTime(reminders.snoozes[category]) ?? -Infinity;
  return again.at >= from && again.at < until ? { ...again, at: until } : again;
}
