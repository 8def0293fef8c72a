import type { ProductValues } from '../product-values.js';
import { formatTime } from '../sync/field-schemas.js';
import { accessEnd } from './active-plan.js';
import type { Subscription } from './entitlement.js';

export type StoreEnvironment = Subscription['environment'];

/** One transaction, as Apple saw it at `signedAt`. Times are in milliseconds. */
export interface Period {
  readonly transactionId: string;
  readonly signedAt: number;
  readonly purchasedAt: number;
  readonly expiresAt: number;
  readonly freeTrial: boolean;
  readonly revokedAt?: number;
}

/** What Apple meant to do next, at `signedAt`. */
export interface Renewal {
  readonly signedAt: number;
  readonly state: 'on' | 'off' | 'retrying';
  /** The end of the period that it speaks of. */
  readonly dueAt?: number;
  readonly graceUntil?: number;
}

/** What one verified message says of one subscription. */
export interface StoreReport {
  readonly environment: StoreEnvironment;
  readonly originalTransactionId: string;
  /** The user whom the app named when it bought this period. */
  readonly buyerId: string | undefined;
  readonly period: Period;
  readonly renewal: Renewal | null;
}

/** All that is kept of a subscription. */
export interface StoreRecord {
  readonly environment: StoreEnvironment;
  readonly ownerId: string | null;
  readonly period: Period;
  /** The latest period that names its buyer. One bought outside the app names nobody. */
  readonly namedPeriod: Period | null;
  readonly renewal: Renewal | null;
}

export interface Claim {
  /** The user whose device sent the report. A notification has none. */
  readonly claimantId: string | undefined;
  readonly isUser: (id: string) => boolean;
}

/**
 * Keeps the latest period, buyer and word on renewal. All are maxima under a total order, so
 * repeats and the order of arrival change nothing, and neither does the refund of an older period.
 */
export function applyReport(
  before: StoreRecord | undefined,
  report: StoreReport,
  { claimantId, isUser }: Claim,
): StoreRecord {
  const { environment, buyerId } = report;
  const period = latest(periodOrder, report.period, before?.period);
  const renewal = report.renewal
    ? latest(renewalOrder, report.renewal, before?.renewal)
    : (before?.renewal ?? null);
  const namedPeriod = buyerId
    ? latest(periodOrder, report.period, before?.namedPeriod)
    : (before?.namedPeriod ?? null);
  // The last buyer to be named has it. Sending a copy of a transaction takes it from nobody.
  const payerId = namedPeriod === report.period ? buyerId : undefined;
  const ownerId = [payerId, before?.ownerId, buyerId, claimantId].find((id) => id && isUser(id));
  return { environment, ownerId: ownerId ?? null, period, namedPeriod, renewal };
}

/** What a user's log should say: of all their subscriptions, the one that lasts longest. */
export function bestSubscription(
  records: readonly StoreRecord[],
  values: ProductValues,
): Subscription | null {
  const order = (subscription: Subscription): Order => [
    subscription.renewal === 'revoked' ? 0 : accessEnd(subscription, values),
    subscription.environment === 'production' ? 1 : 0,
    JSON.stringify(subscription),
  ];
  return records
    .map(subscriptionOf)
    .reduce<Subscription | null>((best, next) => latest(order, next, best), null);
}

function subscriptionOf({ environment, period, renewal }: StoreRecord): Subscription {
  const { expiresAt, revokedAt, freeTrial } = period;
  const bought = { store: 'appStore', environment, plan: freeTrial ? 'trial' : 'pro' } as const;
  if (revokedAt !== undefined) {
    return { ...bought, until: formatTime(Math.min(revokedAt, expiresAt)), renewal: 'revoked' };
  }
  const until = formatTime(expiresAt);
  // A subscription renews until its buyer says otherwise.
  if (renewal === null || !concerns(renewal, period)) return { ...bought, until, renewal: 'on' };
  const { state, graceUntil } = renewal;
  return state === 'retrying' && graceUntil !== undefined
    ? { ...bought, until, renewal: state, graceUntil: formatTime(graceUntil) }
    : { ...bought, until, renewal: state };
}

/** A cancellation or a failed charge says nothing of a period that was bought after it. */
function concerns({ signedAt, dueAt }: Renewal, { purchasedAt, expiresAt }: Period): boolean {
  return dueAt === undefined ? signedAt >= purchasedAt : Math.max(dueAt, signedAt) >= expiresAt;
}

type Order = readonly (number | string)[];

function periodOrder(period: Period): Order {
  const { purchasedAt, transactionId, signedAt, revokedAt = 0, expiresAt } = period;
  return [purchasedAt, transactionId, signedAt, revokedAt, expiresAt];
}

function renewalOrder({ signedAt, dueAt = 0, state, graceUntil = 0 }: Renewal): Order {
  return [signedAt, dueAt, state, graceUntil];
}

/** `next`, unless `held` comes after it. */
function latest<T>(orderOf: (item: T) => Order, next: T, held: T | null | undefined): T {
  if (held === null || held === undefined) return next;
  const heldOrder = orderOf(held);
  for (const [index, value] of orderOf(next).entries()) {
    const other = heldOrder[index] ?? value;
    if (value !== other) return value > other ? next : held;
  }
  return next;
}
