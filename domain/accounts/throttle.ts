import type { ProductValues } from '../product-values.js';
import { DAY_MS } from '../time/calendar.js';

/** A count starts again after this long with no attempt. */
export const ATTEMPT_MEMORY_MS = DAY_MS;

export interface Throttle {
  readonly freeAttempts: number;
  readonly firstWaitSeconds: number;
  readonly longestWaitSeconds: number;
}

export interface Attempts {
  readonly count: number;
  readonly lastAt: number;
}

export type AttemptDecision = { readonly waitSeconds: number } | { readonly attempts: Attempts };

/** The longest wait is shorter than a link's life, so whoever is made to wait holds a live link. */
export const MAIL_THROTTLE: Throttle = {
  freeAttempts: 3,
  firstWaitSeconds: 60,
  longestWaitSeconds: 1_800,
};

export function loginThrottle(values: ProductValues): Throttle {
  return {
    freeAttempts: Math.max(1, values.loginFreeAttempts),
    firstWaitSeconds: values.loginFirstWaitSeconds,
    longestWaitSeconds: values.loginLongestWaitSeconds,
  };
}

/** An attempt made during a wait is not counted, so it never makes the wait longer. */
export function decideAttempt(throttle: Throttle, past: Attempts, now: number): AttemptDecision {
  const elapsed = Math.max(0, now - past.lastAt);
  const count = elapsed >= ATTEMPT_MEMORY_MS ? 0 : past.count;
  const doublings = Math.min(30, count - throttle.freeAttempts);
  const wait = Math.min(throttle.longestWaitSeconds, throttle.firstWaitSeconds * 2 ** doublings);
  const waitSeconds = doublings < 0 ? 0 : Math.ceil(wait - elapsed / 1000);
  return waitSeconds > 0 ? { waitSeconds } : { attempts: { count: count + 1, lastAt: now } };
}
