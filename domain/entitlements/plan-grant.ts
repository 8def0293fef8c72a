import type { JsonObject } from '../json/json-value.js';
import type { PushContext } from '../sync/decide-push.js';
import { formatTime } from '../sync/field-schemas.js';
import { DAY_MS } from '../time/calendar.js';
import { changeEntitlement, type EntitlementChange } from './entitlement-change.js';
import { entitlementOf, type Plan } from './entitlement.js';

export interface PlanGrant {
  readonly plan: Plan;
  readonly until?: number;
}

/** Support sets a user's plan. A trial with no end runs from now. No change, no event. */
export function decidePlanGrant(
  context: PushContext,
  { plan, until }: PlanGrant,
): EntitlementChange {
  const { state, userId, now, values } = context;
  const end = until ?? (plan === 'trial' ? now + values.trialDays * DAY_MS : undefined);
  const grant: JsonObject = end === undefined ? { plan } : { plan, until: formatTime(end) };
  const entitlement = { ...entitlementOf(state, userId), grant };
  return changeEntitlement(context, 'PLAN_GRANTED', entitlement);
}
