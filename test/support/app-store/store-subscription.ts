import { randomUUID } from 'node:crypto';
import type { Authority } from './authority.js';

export const DAY = 86_400_000;
export const STATUS = { active: 1, expired: 2, billingRetry: 3, billingGrace: 4, revoked: 5 };
export const TRANSACTIONS = '/v1/billing/app-store/transactions';
export const NOTIFICATIONS = '/v1/billing/app-store/notifications';

const BUNDLE_ID = 'com.example.handz';
const APP_ID = 1234567890;
let lastId = 2_000_000_777_000_000;

/** Online checks are off, so that nothing is contacted. */
export const appStoreEnv = ({ rootFile }: Authority) => ({
  APP_STORE_BUNDLE_ID: BUNDLE_ID,
  APP_STORE_APP_ID: `${APP_ID}`,
  APP_STORE_ROOT_CERT_FILES: rootFile,
  APP_STORE_ONLINE_CHECKS: 'off',
});

/** Apple's side of one subscription: it is charged, and signs what Apple would send. */
export class StoreSubscription {
  readonly id = `${++lastId}`;
  /** The latest transaction. */
  period;
  private lastSigned = 0;

  constructor(
    private readonly authority: Authority,
    private readonly clock: { now(): number },
    /** Fields of each transaction. */
    private readonly fields: Record<string, unknown> = {},
  ) {}

  startTrial(days = 7) {
    return this.charge(days, { offerType: 1, offerDiscountType: 'FREE_TRIAL', price: 0 });
  }

  charge(days = 30, fields: object = {}) {
    const now = this.clock.now();
    this.period = {
      originalTransactionId: this.id,
      transactionId: this.period ? `${++lastId}` : this.id,
      bundleId: BUNDLE_ID,
      environment: 'Production',
      productId: 'pro.monthly',
      type: 'Auto-Renewable Subscription',
      purchaseDate: now,
      expiresDate: now + days * DAY,
      price: 9990,
      ...this.fields,
      ...fields,
    };
    return this;
  }

  /** The body that a device sends. */
  purchase(fields: object = {}) {
    return { signedTransaction: this.sign({ ...this.period, ...fields }) };
  }

  renewalInfo(fields: object = {}) {
    const { environment, expiresDate: renewalDate } = this.period;
    const info = { originalTransactionId: this.id, environment, renewalDate, autoRenewStatus: 1 };
    return this.sign({ ...info, ...fields });
  }

  /** The body that Apple sends. */
  notification(
    name: string,
    { status = STATUS.active, transaction = {}, renewal = {}, data = {} } = {},
  ) {
    const [notificationType, subtype] = name.split(' ');
    const { environment } = this.period;
    const signedPayload = this.sign({
      notificationType,
      subtype,
      notificationUUID: randomUUID(),
      version: '2.0',
      data: {
        bundleId: BUNDLE_ID,
        environment,
        appAppleId: environment === 'Production' ? APP_ID : undefined,
        status,
        signedTransactionInfo: this.purchase(transaction).signedTransaction,
        signedRenewalInfo: this.renewalInfo(renewal),
        ...data,
      },
    });
    return { signedPayload };
  }

  refund() {
    const transaction = { revocationDate: this.clock.now() };
    return this.notification('REFUND', { status: STATUS.revoked, transaction });
  }

  private sign(payload: object) {
    this.lastSigned = Math.max(this.lastSigned + 1, this.clock.now());
    return this.authority.sign({ signedDate: this.lastSigned, ...payload });
  }
}
