import type { JsonObject } from '../json/json-value.js';
import type { PushContext } from '../sync/decide-push.js';
import { formatTime, parseTime } from '../sync/field-schemas.js';
import { changeEntitlement, type EntitlementChange } from './entitlement-change.js';
import { entitlementOf, type Subscription } from './entitlement.js';
import { snapshotOf } from './flow-cap.js';

/** What billing last knew of a user. Each change has a later `asOf` than the one before. */
export interface SubscriptionState {
  readonly asOf: number;
  readonly subscription: Subscription | null;
}

/** Copies billing's state into the log, unless the log has that state or a later one. */
export function decideSubscriptionChange(
  context: PushContext,
  { asOf, subscription }: SubscriptionState,
): EntitlementChange {
  const before = entitlementOf(context.state, context.userId);
  if (asOf <= (parseTime(before.subscriptionAsOf) ?? -Infinity)) {
    return { events: [], snapshot: snapshotOf(context) };
  }
  const entitlement: JsonObject = { ...before, subscription, subscriptionAsOf: formatTime(asOf) };
  if (subscription === null) delete entitlement.subscription;
  return changeEntitlement(context, 'SUBSCRIPTION_CHANGED', entitlement);
}
