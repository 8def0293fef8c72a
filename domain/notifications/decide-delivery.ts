import {
  afterQuietHours,
  dayIsFull,
  nextFreeTime,
  switchedOff,
  typeIsCapped,
  wasSent,
  type SentNotification,
} from './delivery-rules.js';
import { LocalClock } from './local-clock.js';
import {
  notificationId,
  type NotificationType,
  type SuppressedReason,
} from './notification-types.js';
import type { NotificationPreferences } from './preferences.js';

const IMPORT = 'N-INBOX-NEW-IMPORT';

export interface DeliveryRequest {
  /** From `notificationId`: one for each import, trial or failed payment. */
  readonly id: string;
  readonly type: NotificationType;
  /** An earlier decision held it for the daily summary. */
  readonly summary?: boolean;
}

export interface DeliveryState {
  readonly preferences: NotificationPreferences;
  readonly timeZone: string | undefined;
  readonly sent: readonly SentNotification[];
  readonly now: number;
}

export type Delivery =
  /** Record it as sent under `id`. A summary has an id of its own, and stands for all that it held. */
  | { readonly action: 'send'; readonly id: string; readonly summary: boolean }
  /** Ask again at `until`, with `summary`. */
  | {
      readonly action: 'hold';
      readonly until: number;
      readonly reason: 'quiet_hours' | 'rate_limited';
      readonly summary: boolean;
    }
  | { readonly action: 'suppress'; readonly reason: SuppressedReason };

/** What to do now with one notification that the server would push. */
export function decideDelivery(request: DeliveryRequest, state: DeliveryState): Delivery {
  const { id, type, summary = false } = request;
  const { preferences, sent, now } = state;
  const off = switchedOff(type, preferences);
  if (off !== undefined) return { action: 'suppress', reason: off };
  if (!summary && wasSent(id, sent)) return { action: 'suppress', reason: 'already_handled' };

  const clock = new LocalClock(state.timeZone);
  const free = nextFreeTime(now, sent, preferences, clock);
  if (afterQuietHours(now, preferences, clock) > now) {
    return { action: 'hold', until: free, reason: 'quiet_hours', summary };
  }

  const today = clock.dayOf(now);
  const summaryId = notificationId(IMPORT, 'summary', clock.dateOf(today));
  const full = dayIsFull(now, sent, clock) || typeIsCapped(type, now, sent, clock);
  const noSummaryToday = full || wasSent(summaryId, sent);
  const hold = (from: number, inSummary: boolean): Delivery => ({
    action: 'hold',
    until: nextFreeTime(from, sent, preferences, clock),
    reason: 'rate_limited',
    summary: inSummary,
  });
  const reminderOn = (day: number): number =>
    clock.instant(day, preferences.schedule.dailyReminderTime);

  if (summary) {
    if (noSummaryToday) return hold(reminderOn(today + 1), true);
    return free > now ? hold(free, true) : { action: 'send', id: summaryId, summary };
  }
  if (!full && free === now) return { action: 'send', id, summary };
  if (type !== IMPORT) return hold(full ? clock.instant(today + 1, '00:00') : free, false);
  return hold(noSummaryToday ? reminderOn(today + 1) : Math.max(now, reminderOn(today)), true);
}
