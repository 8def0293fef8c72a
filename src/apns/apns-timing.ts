import { DAY_MS, HOUR_MS, MINUTE_MS } from '../../domain/time/calendar.js';

export const APNS_TIMING = {
  /** Long enough for a connected device's node to report that it has the change. */
  settleMs: 5_000,
  /** Apple asks for no more than three silent pushes an hour. */
  silentGapMs: 20 * MINUTE_MS,
  /** A node that dies in the middle of a send holds it up for this long. */
  claimMs: 2 * MINUTE_MS,
  longestRetryMs: HOUR_MS,
  attempts: 12,
  /** How late a push may be, here or in APNs' own storage. */
  lifeMs: DAY_MS,
} as const;

/** Doubles the first wait with each attempt. Undefined once the attempts are used up. */
export function retryTime(now: number, attempts: number, firstWaitMs: number): number | undefined {
  if (attempts >= APNS_TIMING.attempts) return undefined;
  return now + Math.min(APNS_TIMING.longestRetryMs, firstWaitMs * 2 ** (attempts - 1));
}
