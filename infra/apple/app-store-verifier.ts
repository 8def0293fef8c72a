import {
  Environment,
  SignedDataVerifier,
  Type,
  VerificationException,
  VerificationStatus,
} from '@apple/app-store-server-library';
import type { StoreEnvironment, StoreReport } from '../../domain/entitlements/app-store.js';
import { toReport } from './app-store-payloads.js';
import type { AppStoreSettings } from './app-store-settings.js';
import {
  AppStoreError,
  type AppStore,
  type AppStoreFault,
  type SignedPurchase,
} from './app-store.js';

const APPLE_NAMES = { production: Environment.PRODUCTION, sandbox: Environment.SANDBOX };

interface Checker {
  readonly environment: StoreEnvironment;
  readonly apple: SignedDataVerifier;
}

/** The only file that loads Apple's library. */
export class AppStoreVerifier implements AppStore {
  private readonly checkers: Checker[];

  constructor(private readonly settings: AppStoreSettings) {
    const { roots, onlineChecks, bundleId, appId } = settings;
    this.checkers = settings.environments.map((environment) => ({
      environment,
      apple: new SignedDataVerifier(
        [...roots],
        onlineChecks,
        APPLE_NAMES[environment],
        bundleId,
        appId,
      ),
    }));
  }

  readPurchase(purchase: SignedPurchase): Promise<StoreReport | undefined> {
    return this.inAnyEnvironment((checker) => this.read(checker, purchase, undefined));
  }

  readNotification(signedPayload: string): Promise<StoreReport | undefined> {
    return this.inAnyEnvironment(async (checker) => {
      const { data = {} } = await checker.apple.verifyAndDecodeNotification(signedPayload);
      const { signedTransactionInfo: signedTransaction, signedRenewalInfo, status } = data;
      if (signedTransaction === undefined) return undefined;
      return this.read(checker, { signedTransaction, signedRenewalInfo }, status);
    });
  }

  private async read(
    { environment, apple }: Checker,
    { signedTransaction, signedRenewalInfo }: SignedPurchase,
    status: number | undefined,
  ): Promise<StoreReport | undefined> {
    const transaction = await apple.verifyAndDecodeTransaction(signedTransaction);
    const { type, productId = '' } = transaction;
    const isPro = this.settings.productIds?.includes(productId) ?? true;
    if (type !== Type.AUTO_RENEWABLE_SUBSCRIPTION || !isPro) return undefined;
    const renewalInfo =
      signedRenewalInfo === undefined
        ? undefined
        : await apple.verifyAndDecodeRenewalInfo(signedRenewalInfo);
    return toReport(environment, { transaction, renewalInfo, status });
  }

  /** Tries each configured environment in turn, so that a payload never chooses its own verifier. */
  private async inAnyEnvironment<T>(verify: (checker: Checker) => Promise<T>): Promise<T> {
    for (const checker of this.checkers) {
      try {
        return await verify(checker);
      } catch (error) {
        if (!(error instanceof VerificationException)) throw error;
        const fault = faultOf(error.status);
        if (fault !== 'audience') throw new AppStoreError(fault);
      }
    }
    throw new AppStoreError('audience');
  }
}

function faultOf(status: VerificationStatus): AppStoreFault {
  switch (status) {
    case VerificationStatus.INVALID_APP_IDENTIFIER:
    case VerificationStatus.INVALID_ENVIRONMENT:
      return 'audience';
    case VerificationStatus.RETRYABLE_VERIFICATION_FAILURE:
      return 'outage';
    default:
      return 'signature';
  }
}
