import type { StoreReport } from '../../domain/entitlements/app-store.js';

export type AppStoreFault =
  /** Not signed by a chain from the configured roots. */
  | 'signature'
  /** For another app, or for an environment that is not taken. */
  | 'audience'
  /** Signed, but it lacks a field or its parts are of two subscriptions. */
  | 'content'
  /** The certificates' status could not be fetched. */
  | 'outage';

export class AppStoreError extends Error {
  override readonly name = 'AppStoreError';

  constructor(readonly code: AppStoreFault) {
    super(code);
  }
}

export interface SignedPurchase {
  readonly signedTransaction: string;
  readonly signedRenewalInfo?: string;
}

/** Verifies what Apple signed. Undefined is a true message that concerns no Pro subscription. */
export interface AppStore {
  readPurchase(purchase: SignedPurchase): Promise<StoreReport | undefined>;
  readNotification(signedPayload: string): Promise<StoreReport | undefined>;
}
