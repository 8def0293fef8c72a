const MINUTE = 60_000;
const HOUR = 60 * MINUTE;

export const APNS_TIMING = {
  /** Long enough for a connected device's node to report that it has the change. */
  settleMs: 5_000,
  /** Apple asks for no more than three silent pushes an hour. */
  silentGapMs: 20 * MINUTE,
  /** A node that dies in the middle of a send holds it up for this long. */
  claimMs: 2 * MINUTE,
  longestRetryMs: HOUR,
  attempts: 12,
  /** How late a push may be, here or in APNs' own storage. */
  lifeMs: 24 * HOUR,
} as const;

/** Doubles the first wait with each attempt. Undefined once the attempts are used up. */
export function retryTime(now: number, attempts: number, firstWaitMs: number): number | undefined {
  if (attempts >= APNS_TIMING.attempts) return undefined;
  return now + Math.min(APNS_TIMING.longestRetryMs, firstWaitMs * 2 ** (attempts - 1));
}
