import * as z from 'zod';
import type {
  Renewal,
  StoreEnvironment,
  StoreReport,
} from '../../domain/entitlements/app-store.js';
import { parseUuid } from '../../domain/sync/field-schemas.js';
import { AppStoreError } from './app-store.js';

const STATUS = { active: 1, expired: 2, billingRetry: 3, billingGrace: 4, revoked: 5 };
const INTRODUCTORY_OFFER = 1;

const time = z.number().min(0).max(Date.UTC(9000, 0)).transform(Math.floor);
const id = z.string().regex(/^[\w.-]{1,128}$/);

/** Apple's library takes every field as optional. */
const TRANSACTION = z.object({
  transactionId: id,
  originalTransactionId: id,
  signedDate: time,
  purchaseDate: time,
  expiresDate: time,
  revocationDate: time.optional(),
  appAccountToken: z.string().optional(),
  offerType: z.number().optional(),
  offerDiscountType: z.string().optional(),
  price: z.number().optional(),
});

const RENEWAL_INFO = z.object({
  originalTransactionId: id,
  signedDate: time,
  autoRenewStatus: z.number(),
  renewalDate: time.optional(),
  expirationIntent: z.number().optional(),
  isInBillingRetryPeriod: z.boolean().optional(),
  gracePeriodExpiresDate: time.optional(),
});

export interface VerifiedPayloads {
  readonly transaction: unknown;
  readonly renewalInfo: unknown;
  /** The subscription's status, which only a notification gives. */
  readonly status: number | undefined;
}

/** Reads the state that a message carries and not its type, so a type that Apple adds works too. */
export function toReport(environment: StoreEnvironment, payloads: VerifiedPayloads): StoreReport {
  const transaction = parse(TRANSACTION, payloads.transaction);
  const info = parse(RENEWAL_INFO.optional(), payloads.renewalInfo);
  const { originalTransactionId, offerDiscountType, offerType, price } = transaction;
  if (info && info.originalTransactionId !== originalTransactionId)
    throw new AppStoreError('content');
  return {
    environment,
    originalTransactionId,
    buyerId: parseUuid(transaction.appAccountToken),
    period: {
      transactionId: transaction.transactionId,
      signedAt: transaction.signedDate,
      purchasedAt: transaction.purchaseDate,
      expiresAt: transaction.expiresDate,
      revokedAt: transaction.revocationDate,
      freeTrial: offerDiscountType
        ? offerDiscountType === 'FREE_TRIAL'
        : offerType === INTRODUCTORY_OFFER && !price,
    },
    renewal: info
      ? {
          signedAt: info.signedDate,
          state: renewalState(info, payloads.status),
          dueAt: info.renewalDate,
          graceUntil: info.gracePeriodExpiresDate,
        }
      : null,
  };
}

function renewalState(
  info: z.infer<typeof RENEWAL_INFO>,
  status: number | undefined,
): Renewal['state'] {
  const switchedOn = info.autoRenewStatus === 1;
  switch (status) {
    case STATUS.active:
      return switchedOn ? 'on' : 'off';
    case STATUS.expired:
    case STATUS.revoked:
      return 'off';
    case STATUS.billingRetry:
    case STATUS.billingGrace:
      return 'retrying';
    default:
      if (info.isInBillingRetryPeriod) return 'retrying';
      return switchedOn && info.expirationIntent === undefined ? 'on' : 'off';
  }
}

function parse<T>(schema: z.ZodType<T>, payload: unknown): T {
  const result = schema.safeParse(payload);
  if (result.success) return result.data;
  throw new AppStoreError('content');
}
