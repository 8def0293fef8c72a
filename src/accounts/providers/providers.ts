import { Inject, Injectable } from '@nestjs/common';
import type { Knex } from 'knex';
import type { Provider } from '../../../domain/accounts/linking.js';
import { signInMessages } from '../../../domain/messages/en/sign-in.js';
import type { Message } from '../../../domain/messages/message.js';
import { Clock } from '../../../infra/clock.js';
import { updateIdentity, useNonce, type Identity } from '../../../infra/identity/identity-store.js';
import { describeError, type Logger } from '../../../infra/logger.js';
import { Database } from '../../../infra/postgres/database.js';
import { AppleGrants } from '../../../infra/sign-in/apple-grants.js';
import { ProviderError } from '../../../infra/sign-in/provider-request.js';
import {
  InvalidTokenError,
  TokenVerifier,
  type AppleEvent,
  type ProviderProof,
} from '../../../infra/sign-in/token-verifier.js';
import { Problem } from '../../http/problem.js';
import { LOGGER } from '../../platform/tokens.js';
import { Settings } from '../../settings/settings.js';

const NAMES: Record<Provider, string> = { apple: 'Apple', google: 'Google' };

export function invalidProviderToken(reason: Message): Problem {
  return new Problem('INVALID_PROVIDER_TOKEN', reason);
}

/** All that is asked of Apple and Google. One that is not configured is never contacted. */
@Injectable()
export class Providers {
  private readonly verifiers: Record<Provider, TokenVerifier | undefined>;
  private readonly grants: AppleGrants | undefined;

  constructor(
    private readonly database: Database,
    settings: Settings,
    clock: Clock,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {
    const { apple, google } = settings.signIn;
    this.verifiers = {
      apple: apple && new TokenVerifier('apple', apple, clock, logger),
      google: google && new TokenVerifier('google', google, clock, logger),
    };
    this.grants = apple?.key && new AppleGrants(apple.url, apple.key, clock);
  }

  verifierOf(provider: Provider): TokenVerifier {
    const verifier = this.verifiers[provider];
    if (verifier !== undefined) return verifier;
    const detail = signInMessages.notConfigured({ provider: NAMES[provider] });
    throw new Problem('PROVIDER_NOT_CONFIGURED', detail);
  }

  /** Whoever acts on the proof must also `spend` it. */
  verify(provider: Provider, token: { idToken: string; nonce: string }): Promise<ProviderProof> {
    return this.check(provider, (verifier) => verifier.idToken(token.idToken, token.nonce));
  }

  /** A proof works once. If the transaction rolls back, it has not been spent. */
  async spend(trx: Knex.Transaction, { nonceHash, usableUntil }: ProviderProof): Promise<void> {
    if (!(await useNonce(trx, nonceHash, usableUntil))) {
      throw invalidProviderToken(signInMessages.nonceUsed());
    }
  }

  appleEvent(payload: string): Promise<AppleEvent> {
    return this.check('apple', (verifier) => verifier.appleEvent(payload));
  }

  /** Keeps what a later revocation needs. The person is signed in whether or not Apple answers. */
  async keepGrant(proof: ProviderProof, code: string | undefined): Promise<void> {
    if (proof.provider !== 'apple' || code === undefined || this.grants === undefined) return;
    try {
      await updateIdentity(this.database.knex, proof, await this.grants.exchange(code, proof));
    } catch (error) {
      this.logger.warn(describeError(error), "Apple's authorization code not exchanged");
    }
  }

  /** False when there is nothing to revoke with. Throws `ProviderError` if Apple does not agree. */
  async revokeGrant(grant: Pick<Identity, 'clientId' | 'refreshToken'>): Promise<boolean> {
    const { clientId, refreshToken } = grant;
    if (clientId === null || refreshToken === null || this.grants === undefined) return false;
    await this.grants.revoke({ clientId, refreshToken });
    return true;
  }

  private async check<T>(
    provider: Provider,
    read: (verifier: TokenVerifier) => Promise<T>,
  ): Promise<T> {
    try {
      return await read(this.verifierOf(provider));
    } catch (error) {
      if (error instanceof InvalidTokenError) throw invalidProviderToken(error.reason);
      if (!(error instanceof ProviderError)) throw error;
      const detail = signInMessages.keysUnavailable({ provider: NAMES[provider] });
      throw new Problem('UNAVAILABLE', detail, { retryAfterSeconds: 10 });
    }
  }
}
