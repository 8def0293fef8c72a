import * as z from 'zod';
import type { JsonObject } from '../json/json-value.js';
import type { EntityType } from '../sync/entity-type.js';
import { parseTime, timeField } from '../sync/field-schemas.js';
import type { StateView } from '../sync/state-view.js';

export const PLANS = ['free', 'trial', 'pro'] as const;

export type Plan = (typeof PLANS)[number];

const schema = z.looseObject({
  grant: z.looseObject({ plan: z.enum(PLANS), until: timeField.optional() }).optional(),
});

type Entitlement = z.infer<typeof schema>;

/** The facts from which a user's plan follows. It stores no verdict, since that depends on `now`. */
export const entitlementType: EntityType = {
  name: 'entitlement',
  group: 'account',
  schema,
  serverWritten: true,
  defaults: {},
  analytics: (data) => {
    const { grant } = data as Entitlement;
    return { fields: { plan: grant?.plan ?? 'free', until: grant?.until ?? null } };
  },
};

export function entitlementOf(state: StateView, userId: string): JsonObject {
  return state.entity({ entityType: entitlementType.name, entityId: userId })?.data ?? {};
}

export interface ActivePlan {
  readonly plan: Plan;
  readonly until: string | null;
}

export function activePlan(entitlement: JsonObject, now: number): ActivePlan {
  const { grant } = entitlement as Entitlement;
  const lapsed = now >= (parseTime(grant?.until) ?? Infinity);
  if (grant === undefined || grant.plan === 'free' || lapsed) return { plan: 'free', until: null };
  return { plan: grant.plan, until: grant.until ?? null };
}
