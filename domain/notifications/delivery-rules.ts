import { BURST_GAP_MS, CATALOGUE, DAILY_CAP } from './catalogue.js';
import type { LocalClock } from './local-clock.js';
import { isRepeat, type NotificationType, type SuppressedReason } from './notification-types.js';
import type { NotificationPreferences } from './preferences.js';

/** One notification that reached the user, or will. */
export interface SentNotification {
  readonly id: string;
  readonly type: NotificationType;
  /** Milliseconds since 1970. */
  readonly at: number;
  /** Every reminder that a batch stands for. Each counts toward the cap of its own type. */
  readonly parts?: readonly { readonly id: string; readonly type: NotificationType }[];
}

const partsOf = (sent: SentNotification): NonNullable<SentNotification['parts']> =>
  sent.parts ?? [sent];

export function switchedOff(
  type: NotificationType,
  preferences: NotificationPreferences,
): SuppressedReason | undefined {
  const { category, onByDefault } = CATALOGUE[type];
  if (preferences.pausedAll) return 'paused_all';
  if (!preferences.categoryEnabled[category]) return 'category_off';
  return (preferences.typeEnabled[type] ?? onByDefault) ? undefined : 'type_off';
}

export function wasSent(id: string, sent: readonly SentNotification[]): boolean {
  return sent.some((one) => partsOf(one).some((part) => part.id === id));
}

export function dayIsFull(
  at: number,
  sent: readonly SentNotification[],
  clock: LocalClock,
  cap: number = DAILY_CAP,
): boolean {
  const day = clock.dayOf(at);
  return sent.filter((one) => clock.dayOf(one.at) === day).length >= cap;
}

/** Looks both ways, since a plan is made out of order. A repeat that the user asked for is free. */
export function typeIsCapped(
  type: NotificationType,
  at: number,
  sent: readonly SentNotification[],
  clock: LocalClock,
): boolean {
  const { cap } = CATALOGUE[type];
  if (cap === undefined) return false;
  const day = clock.dayOf(at);
  const days = sent.flatMap((one) =>
    partsOf(one).flatMap((part) =>
      part.type === type && !isRepeat(part.id) ? clock.dayOf(one.at) : [],
    ),
  );
  for (let first = day - cap.days + 1; first <= day; first += 1) {
    const within = days.filter((other) => other >= first && other < first + cap.days);
    if (within.length >= cap.max) return true;
  }
  return false;
}

/** The first time from `at` on that is outside quiet hours and a minute clear of the others. */
export function nextFreeTime(
  at: number,
  sent: readonly SentNotification[],
  preferences: NotificationPreferences,
  clock: LocalClock,
): number {
  for (let time = at; ;) {
    const allowed = afterQuietHours(time, preferences, clock);
    const near = sent.find((one) => Math.abs(one.at - allowed) < BURST_GAP_MS);
    if (near === undefined) return allowed;
    time = near.at + BURST_GAP_MS;
  }
}

export function afterQuietHours(
  at: number,
  { schedule }: NotificationPreferences,
  clock: LocalClock,
): number {
  const { start, end } = schedule.quietHours;
  for (let time = at; ;) {
    const shown = clock.timeOf(time);
    const quiet = start <= end ? shown >= start && shown < end : shown >= start || shown < end;
    if (!quiet) return time;
    const ends = clock.instant(clock.dayOf(time) + (shown < end ? 0 : 1), end);
    // In the second run of a repeated hour that end has passed, so walk to the next one.
    time = ends > time ? ends : time - (time % 60_000) + 60_000;
  }
}
