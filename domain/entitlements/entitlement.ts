import * as z from 'zod';
import type { JsonObject } from '../json/json-value.js';
import type { EntityType } from '../sync/entity-type.js';
import { timeField } from '../sync/field-schemas.js';
import type { StateView } from '../sync/state-view.js';

export const PLANS = ['free', 'trial', 'pro'] as const;

export type Plan = (typeof PLANS)[number];

/** It syncs and reaches analysts, so it holds nothing by which a store knows the buyer. */
const subscription = z.object({
  store: z.literal('appStore'),
  environment: z.enum(['production', 'sandbox']),
  plan: z.enum(['trial', 'pro']),
  until: timeField,
  renewal: z.enum(['on', 'off', 'retrying', 'revoked']),
  graceUntil: timeField.optional(),
});

export type Subscription = z.infer<typeof subscription>;

const schema = z.looseObject({
  grant: z.looseObject({ plan: z.enum(PLANS), until: timeField.optional() }).optional(),
  subscription: subscription.loose().optional(),
  subscriptionAsOf: timeField.optional(),
  /** Practice credits charged as of a month. Any beyond that month's are owed by the next. */
  credits: z.object({ month: z.string(), spent: z.int() }).optional(),
});

export type Entitlement = z.infer<typeof schema>;

/** The facts from which a user's plan follows. It stores no verdict, since that depends on `now`. */
export const entitlementType: EntityType = {
  name: 'entitlement',
  group: 'account',
  schema,
  serverWritten: true,
  defaults: {},
  analytics: (data) => {
    const { grant, subscription } = data as Entitlement;
    return {
      fields: {
        plan: grant?.plan ?? 'free',
        until: grant?.until ?? null,
        subscriptionPlan: subscription?.plan ?? null,
        subscriptionUntil: subscription?.until ?? null,
        renewal: subscription?.renewal ?? null,
        environment: subscription?.environment ?? null,
      },
    };
  },
};

export function entitlementOf(state: StateView, userId: string): JsonObject {
  return state.entity({ entityType: entitlementType.name, entityId: userId })?.data ?? {};
}
