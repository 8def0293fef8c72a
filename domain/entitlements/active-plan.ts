import type { ProductValues } from '../product-values.js';
import { formatTime, parseTime } from '../sync/field-schemas.js';
import { HOUR_MS } from '../time/calendar.js';
import type { Entitlement, Plan, Subscription } from './entitlement.js';

export type SubscriptionStatus =
  'renewing' | 'cancelled' | 'unverified' | 'billingGrace' | 'billingRetry' | 'expired' | 'revoked';

export interface ActivePlan {
  readonly plan: Plan | 'pro_grace';
  /** When this state ends, unless news comes first. Null is never. */
  readonly until: string | null;
  readonly source: 'grant' | 'subscription' | null;
}

const FREE: ActivePlan = { plan: 'free', until: null, source: null };
const RANK = { free: 0, pro_grace: 1, trial: 2, pro: 3 };

const endOf = (until: string | null | undefined): number => parseTime(until) ?? Infinity;

/**
 * When a subscription stops giving Pro, grace included. One that should renew is trusted for a
 * while past its period, since the news may be late, or the device offline.
 */
export function accessEnd(subscription: Subscription, values: ProductValues): number {
  const { until, renewal, graceUntil = until } = subscription;
  if (renewal === 'on') return endOf(until) + values.graceHours * HOUR_MS;
  return Math.max(endOf(until), endOf(graceUntil));
}

export function subscriptionStatus(
  subscription: Subscription,
  values: ProductValues,
  now: number,
): SubscriptionStatus {
  const { until, renewal } = subscription;
  if (renewal === 'revoked') return 'revoked';
  const ended = now >= accessEnd(subscription, values);
  if (renewal === 'retrying') return ended ? 'billingRetry' : 'billingGrace';
  if (ended) return 'expired';
  if (renewal === 'off') return 'cancelled';
  return now < endOf(until) ? 'renewing' : 'unverified';
}

/** The better of the grant and the subscription. Neither can take away what the other gives. */
export function activePlan(
  { grant, subscription }: Entitlement,
  values: ProductValues,
  now: number,
): ActivePlan {
  const granted: ActivePlan =
    grant === undefined || grant.plan === 'free' || now >= endOf(grant.until)
      ? FREE
      : { plan: grant.plan, until: grant.until ?? null, source: 'grant' };
  const bought = subscription === undefined ? FREE : boughtPlan(subscription, values, now);
  const lead = RANK[granted.plan] - RANK[bought.plan] || endOf(granted.until) - endOf(bought.until);
  return lead > 0 ? granted : bought;
}

function boughtPlan(subscription: Subscription, values: ProductValues, now: number): ActivePlan {
  const { plan, until, renewal } = subscription;
  const end = accessEnd(subscription, values);
  // A refund holds at once, even on a device whose clock is behind.
  if (renewal === 'revoked' || now >= end) return FREE;
  return now < endOf(until)
    ? { plan, until, source: 'subscription' }
    : { plan: 'pro_grace', until: formatTime(end), source: 'subscription' };
}
