import type { Failure } from '../api/sync.js';
import type { Readable } from '../api/watchable.js';

/** StoreKit's `jwsRepresentation` of a transaction, and of its renewal info. */
export interface SignedPurchase {
  readonly signedTransaction: string;
  readonly signedRenewalInfo?: string | null;
}

/** Shows the App Store's sheet, with `appAccountToken` among the purchase's options. */
export type Buy = (appAccountToken: string) => Promise<SignedPurchase | 'pending' | 'cancelled'>;

/** A `queued` purchase is on disk, and unlocks nothing until a later sync has it confirmed. */
export type PurchaseOutcome =
  | { readonly status: 'confirmed' | 'queued' | 'pending' | 'cancelled' }
  | { readonly status: 'refused'; readonly error: Failure };

export interface PurchaseState {
  /** The store awaits an approval or a payment. */
  readonly pending: boolean;
  /** Purchases that the server has yet to confirm. */
  readonly queued: number;
  /** Why the latest purchase or restore was refused, until one succeeds or it is dismissed. */
  readonly refusal: Failure | null;
}

export interface Billing {
  readonly state: Readable<PurchaseState>;
  purchase(buy: Buy): Promise<PurchaseOutcome>;
  /** Takes a transaction that the store delivers by itself. Finish it once this has resolved. */
  submit(purchase: SignedPurchase): Promise<PurchaseOutcome>;
  /** One outcome for each. A guest's are kept for the account that signs in next. */
  restore(purchases: readonly SignedPurchase[]): Promise<PurchaseOutcome[]>;
  /** Clears `pending` and `refusal`. */
  dismiss(): Promise<void>;
}
