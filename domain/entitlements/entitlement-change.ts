import { jsonEqual, type JsonObject } from '../json/json-value.js';
import { serverEvent } from '../server-events.js';
import type { DecidedEvent, PushContext } from '../sync/decide-push.js';
import type { EntitlementSnapshot } from './entitlement-snapshot.js';
import { entitlementOf, entitlementType } from './entitlement.js';
import { snapshotOf } from './flow-cap.js';

export interface EntitlementChange {
  readonly events: DecidedEvent[];
  /** As it is after the events. */
  readonly snapshot: EntitlementSnapshot;
}

/** The event that gives a user this entitlement, or none if they have it already. */
export function changeEntitlement(
  context: PushContext,
  type: 'PLAN_GRANTED' | 'SUBSCRIPTION_CHANGED',
  entitlement: JsonObject,
): EntitlementChange {
  const { state, userId } = context;
  const snapshot = snapshotOf(context, entitlement);
  if (jsonEqual(entitlementOf(state, userId), entitlement)) return { events: [], snapshot };

  const write = { entityType: entitlementType.name, entityId: userId, data: entitlement };
  return { events: [serverEvent(context, type, [write])], snapshot };
}
