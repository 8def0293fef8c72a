/** The product's tunable numbers. The `HANDZ_PRODUCT_VALUES` setting overrides any of them. */
export interface ProductValues {
  readonly loginFreeAttempts: number;
  readonly loginFirstWaitSeconds: number;
  readonly loginLongestWaitSeconds: number;
  readonly freeFlowCap: number;
  readonly freeInboxCap: number;
  readonly freePracticeCredits: number;
  /** How many credits sessions begun offline may take from the months ahead. */
  readonly practiceOverdraft: number;
  /** A practice session whose app is away for longer is saved as interrupted. */
  readonly backgroundTimeoutSeconds: number;
  readonly freeShareLinkCap: number;
  readonly trialDays: number;
  /** How long a subscription that should have renewed is trusted with no word of it. */
  readonly graceHours: number;
  readonly mediaCapBytes: number;
  readonly unresolvedCopyCap: number;
  readonly flowSoftCap: number;
  readonly moveSoftCap: number;
  readonly folderSoftCap: number;
  readonly gameplanSoftCap: number;
  readonly plannedSessionSoftCap: number;
  readonly inboxSoftCap: number;
  readonly shareLinkSoftCap: number;
  /** Flows sent to handles in one calendar day, in UTC. */
  readonly dailySendSoftCap: number;
  readonly recentlyDeletedDays: number;
}

export const DEFAULT_PRODUCT_VALUES: ProductValues = {
  loginFreeAttempts: 5,
  loginFirstWaitSeconds: 30,
  loginLongestWaitSeconds: 900,
  freeFlowCap: 2,
  freeInboxCap: 10,
  freePracticeCredits: 3,
  practiceOverdraft: 3,
  backgroundTimeoutSeconds: 300,
  freeShareLinkCap: 3,
  trialDays: 7,
  graceHours: 72,
  mediaCapBytes: 2 * 1024 ** 3,
  unresolvedCopyCap: 50,
  flowSoftCap: 5_000,
  moveSoftCap: 10_000,
  folderSoftCap: 1_000,
  gameplanSoftCap: 100,
  plannedSessionSoftCap: 10_000,
  inboxSoftCap: 500,
  shareLinkSoftCap: 1_000,
  dailySendSoftCap: 100,
  recentlyDeletedDays: 30,
};

export function withoutSoftCaps(values: ProductValues): ProductValues {
  return {
    ...values,
    flowSoftCap: Infinity,
    moveSoftCap: Infinity,
    folderSoftCap: Infinity,
    gameplanSoftCap: Infinity,
    plannedSessionSoftCap: Infinity,
    inboxSoftCap: Infinity,
    shareLinkSoftCap: Infinity,
    dailySendSoftCap: Infinity,
  };
}
