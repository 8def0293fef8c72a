import type { ProductValues } from '../product-values.js';
import type { SentNotification } from './delivery-rules.js';
import { LocalClock } from './local-clock.js';
import type { NotificationState } from './notification-state.js';
import { Outlook } from './outlook.js';
import { Timetable } from './timetable.js';

/**
 * What a device in this zone is expected to show by itself, from the start of today on. The server
 * is not told what was shown, so its pushes leave room for these.
 */
export function localShare(
  state: NotificationState,
  values: ProductValues,
  timeZone: string,
  now: number,
): SentNotification[] {
  const clock = new LocalClock(timeZone);
  const eve = clock.instant(clock.dayOf(now), '00:00') - 1;
  return new Timetable(new Outlook(state, values, timeZone, eve), [], false).slots;
}
