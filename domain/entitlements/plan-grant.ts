import { jsonEqual, type JsonObject } from '../json/json-value.js';
import { buildEvent } from '../sync/build-event.js';
import { encoded, type DecidedEvent, type PushContext } from '../sync/decide-push.js';
import { formatTime } from '../sync/field-schemas.js';
import { entitlementOf, entitlementType, type Plan } from './entitlement.js';

const DAY = 86_400_000;

export interface PlanGrant {
  readonly plan: Plan;
  readonly until?: number;
}

/** Support sets a user's plan. A trial with no end runs from now. No change, no event. */
export function decidePlanGrant(
  context: PushContext,
  { plan, until }: PlanGrant,
): { events: DecidedEvent[]; entitlement: JsonObject } {
  const { state, userId, now, values } = context;
  const end = until ?? (plan === 'trial' ? now + values.trialDays * DAY : undefined);
  const grant: JsonObject = end === undefined ? { plan } : { plan, until: formatTime(end) };
  const before = entitlementOf(state, userId);
  const entitlement = { ...before, grant };
  if (jsonEqual(before, entitlement)) return { events: [], entitlement };

  const event = buildEvent(context, {
    oplogId: state.head.oplogId + 1,
    type: 'PLAN_GRANTED',
    opId: context.newId(),
    writes: [{ entityType: entitlementType.name, entityId: userId, data: entitlement }],
  });
  return { events: [encoded(event)], entitlement };
}
