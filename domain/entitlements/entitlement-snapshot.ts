import type { JsonObject } from '../json/json-value.js';
import { BRANCH_CAP } from '../library/flow-graph.js';
import type { ProductValues } from '../product-values.js';
import { activePlan, type Plan } from './entitlement.js';
import { flowCap } from './flow-cap.js';

/** What a user may do right now: the one thing that every screen's gates read. Null is no cap. */
export interface EntitlementSnapshot {
  readonly planState: 'guest' | Plan;
  readonly planUntil: string | null;
  readonly canPersist: boolean;
  readonly savedFlowCap: number | null;
  readonly savedFlows: number;
  readonly inboxCap: number | null;
  readonly canPractice: boolean;
  readonly practiceCredits: number | null;
  readonly canPracticeInboxItems: boolean;
  readonly canUploadMedia: boolean;
  readonly mediaCapBytes: number;
  readonly branchCapPerMove: number;
  /** The gates that are closed to this user now. */
  readonly gatingReasonCodes: readonly string[];
}

export const GUEST_SNAPSHOT: EntitlementSnapshot = {
  planState: 'guest',
  planUntil: null,
  canPersist: false,
  savedFlowCap: 0,
  savedFlows: 0,
  inboxCap: 0,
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
}

export function entitlementSnapshot(
  { entitlement, savedFlows }: EntitlementFacts,
  values: ProductValues,
  now: number,
): EntitlementSnapshot {
  const { plan, until } = activePlan(entitlement, now);
  const paid = plan !== 'free';
  const cap = flowCap(entitlement, values, now);
  const closed = {
    PRO_REQUIRED: !paid,
    FLOW_CAP_REACHED: cap !== null && savedFlows >= cap,
    FLOW_READ_ONLY: cap !== null && savedFlows > cap,
  };
  return {
    planState: plan,
    planUntil: until,
    canPersist: true,
    savedFlowCap: cap,
    savedFlows,
    inboxCap: paid ? null : values.freeInboxCap,
    canPractice: paid || values.freePracticeCredits > 0,
    practiceCredits: paid ? null : values.freePracticeCredits,
    canPracticeInboxItems: paid,
    canUploadMedia: paid,
    mediaCapBytes: paid ? values.mediaCapBytes : 0,
    branchCapPerMove: BRANCH_CAP,
    gatingReasonCodes: Object.entries(closed).flatMap(([code, isClosed]) => (isClosed ? code : [])),
  };
}
