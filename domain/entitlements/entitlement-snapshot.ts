import type { JsonObject } from '../json/json-value.js';
import { BRANCH_CAP } from '../library/flow-graph.js';
import { creditsSpentAt } from '../practice/practice-credits.js';
import type { ProductValues } from '../product-values.js';
import {
  activePlan,
  subscriptionStatus,
  type ActivePlan,
  type SubscriptionStatus,
} from './active-plan.js';
import type { Entitlement } from './entitlement.js';
import type { ReasonCode } from './reason-code.js';

/** What a user may do right now: the one thing that every screen's gates read. Null is no cap. */
export interface EntitlementSnapshot {
  readonly planState: 'guest' | ActivePlan['plan'];
  readonly planUntil: string | null;
  readonly planSource: ActivePlan['source'];
  /** For the subscription screen. It is there even while a grant decides the plan. */
  readonly subscription: { readonly status: SubscriptionStatus; readonly until: string } | null;
  readonly canPersist: boolean;
  readonly savedFlowCap: number | null;
  readonly savedFlows: number;
  readonly inboxCap: number | null;
  readonly shareLinkCap: number | null;
  readonly canPractice: boolean;
  readonly practiceCredits: number | null;
  readonly canPracticeInboxItems: boolean;
  readonly canUploadMedia: boolean;
  readonly mediaCapBytes: number;
  readonly branchCapPerMove: number;
  /** The gates that the plan closes to this user now. */
  readonly gatingReasonCodes: readonly ReasonCode[];
}

export const GUEST_SNAPSHOT: EntitlementSnapshot = {
  planState: 'guest',
  planUntil: null,
  planSource: null,
  subscription: null,
  canPersist: false,
  savedFlowCap: 0,
  savedFlows: 0,
  inboxCap: 0,
  shareLinkCap: 0,
  canPractice: false,
  practiceCredits: 0,
  canPracticeInboxItems: false,
  canUploadMedia: false,
  mediaCapBytes: 0,
  branchCapPerMove: BRANCH_CAP,
  gatingReasonCodes: ['ACCOUNT_REQUIRED'],
};

export interface EntitlementFacts {
  readonly entitlement: JsonObject;
  readonly savedFlows: number;
  /** Practice credits charged to the month of `now`, when not as the entitlement has them. */
  readonly creditsSpent?: number;
}

export function entitlementSnapshot(
  { entitlement, savedFlows, creditsSpent }: EntitlementFacts,
  values: ProductValues,
  now: number,
): EntitlementSnapshot {
  const { subscription } = entitlement as Entitlement;
  const { plan, until, source } = activePlan(entitlement, values, now);
  const paid = plan !== 'free';
  const spent = creditsSpent ?? creditsSpentAt(entitlement, values, now);
  const credits = Math.max(0, values.freePracticeCredits - spent);
  const closedOnFree: [ReasonCode, boolean][] = [
    ['PRO_REQUIRED', true],
    ['FLOW_CAP_REACHED', savedFlows >= values.freeFlowCap],
    ['FLOW_READ_ONLY', savedFlows > values.freeFlowCap],
    ['NO_PRACTICE_CREDITS', credits === 0],
  ];
  return {
    planState: plan,
    planUntil: until,
    planSource: source,
    subscription: subscription
      ? { status: subscriptionStatus(subscription, values, now), until: subscription.until }
      : null,
    canPersist: true,
    savedFlowCap: paid ? null : values.freeFlowCap,
    savedFlows,
    inboxCap: paid ? null : values.freeInboxCap,
    shareLinkCap: paid ? null : values.freeShareLinkCap,
    canPractice: paid || credits > 0,
    practiceCredits: paid ? null : credits,
    canPracticeInboxItems: paid,
    canUploadMedia: paid,
    mediaCapBytes: paid ? values.mediaCapBytes : 0,
    branchCapPerMove: BRANCH_CAP,
    gatingReasonCodes: paid ? [] : closedOnFree.flatMap(([code, closed]) => (closed ? code : [])),
  };
}
