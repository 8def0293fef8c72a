import { Inject, Injectable, type CanActivate, type OnModuleInit } from '@nestjs/common';
import type { StoreReport } from '../../domain/entitlements/app-store.js';
import { billingMessages } from '../../domain/messages/en/billing.js';
import { AppStoreError, type AppStore } from '../../infra/apple/app-store.js';
import type { Logger } from '../../infra/logger.js';
import { Problem } from '../http/problem.js';
import { LOGGER } from '../platform/tokens.js';
import { Settings } from '../settings/settings.js';

/** Reads what Apple signed, and turns each refusal into a problem. */
@Injectable()
export class SignedMessages implements OnModuleInit {
  private appStore: AppStore | undefined;

  constructor(
    private readonly settings: Settings,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {}

  async onModuleInit(): Promise<void> {
    if (this.settings.appStore === undefined) return;
    // Only a deployment that bills pays for loading Apple's library.
    const { AppStoreVerifier } = await import('../../infra/apple/app-store-verifier.js');
    this.appStore = new AppStoreVerifier(this.settings.appStore);
  }

  configured(): AppStore {
    if (this.appStore !== undefined) return this.appStore;
    throw new Problem('BILLING_NOT_CONFIGURED');
  }

  async read(
    verify: (appStore: AppStore) => Promise<StoreReport | undefined>,
  ): Promise<StoreReport | undefined> {
    try {
      return await verify(this.configured());
    } catch (error) {
      if (!(error instanceof AppStoreError)) throw error;
      const fault = error.code;
      this.logger[fault === 'outage' ? 'warn' : 'info']({ fault }, 'App Store payload refused');
      throw new Problem(
        fault === 'outage' ? 'UNAVAILABLE' : 'INVALID_SIGNED_PAYLOAD',
        billingMessages[fault](),
      );
    }
  }
}

/** Says that billing is not configured before anything is said about the body. */
@Injectable()
export class BillingGuard implements CanActivate {
  constructor(private readonly messages: SignedMessages) {}

  canActivate(): boolean {
    this.messages.configured();
    return true;
  }
}
