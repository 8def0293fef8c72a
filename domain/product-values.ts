/** The product's tunable numbers. The `HANDZ_PRODUCT_VALUES` setting overrides any of them. */
export interface ProductValues {
  readonly loginFreeAttempts: number;
  readonly loginFirstWaitSeconds: number;
  readonly loginLongestWaitSeconds: number;
  readonly freeFlowCap: number;
  readonly freeInboxCap: number;
  readonly freePracticeCredits: number;
  readonly trialDays: number;
  readonly mediaCapBytes: number;
  readonly unresolvedCopyCap: number;
  readonly flowSoftCap: number;
  readonly moveSoftCap: number;
  readonly folderSoftCap: number;
  readonly recentlyDeletedDays: number;
}

export const DEFAULT_PRODUCT_VALUES: ProductValues = {
  loginFreeAttempts: 5,
  loginFirstWaitSeconds: 30,
  loginLongestWaitSeconds: 900,
  freeFlowCap: 2,
  freeInboxCap: 10,
  freePracticeCredits: 3,
  trialDays: 7,
  mediaCapBytes: 2 * 1024 ** 3,
  unresolvedCopyCap: 50,
  flowSoftCap: 5_000,
  moveSoftCap: 10_000,
  folderSoftCap: 1_000,
  recentlyDeletedDays: 30,
};

export function withoutSoftCaps(values: ProductValues): ProductValues {
  return { ...values, flowSoftCap: Infinity, moveSoftCap: Infinity, folderSoftCap: Infinity };
}
