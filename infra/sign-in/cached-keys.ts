import { createLocalJWKSet, errors, type JSONWebKeySet, type JWTVerifyGetKey } from 'jose';
import { DAY_MS, HOUR_MS } from '../../domain/time/calendar.js';
import type { Clock } from '../clock.js';
import { describeError, type Logger } from '../logger.js';
import { askProvider, ProviderError } from './provider-request.js';

const FRESH_MS = HOUR_MS;
const USABLE_MS = DAY_MS;
const COOLDOWN_MS = 10_000;

/**
 * A provider's public keys, fetched when first needed. Unlike jose's remote set, it keeps old keys
 * through an outage, and pauses after a failed fetch as well as after a good one.
 */
export class CachedKeys {
  private held: { readonly find: JWTVerifyGetKey; readonly at: number } | undefined;
  private last: { readonly succeeded: Promise<boolean>; readonly at: number } | undefined;

  constructor(
    private readonly url: string,
    private readonly clock: Clock,
    private readonly logger: Logger,
  ) {}

  readonly find: JWTVerifyGetKey = async (header, token) => {
    if (this.age() >= FRESH_MS) await this.refresh();
    try {
      return await this.usable()(header, token);
    } catch (error) {
      if (!(error instanceof errors.JWKSNoMatchingKey)) throw error;
      // The provider may have a new key. While it cannot be asked, the token is not to blame.
      if (!(await this.refresh())) throw new ProviderError('NO_KEYS');
      return this.usable()(header, token);
    }
  };

  private age(): number {
    return this.clock.now() - (this.held?.at ?? -Infinity);
  }

  private usable(): JWTVerifyGetKey {
    if (this.held === undefined || this.age() >= USABLE_MS) throw new ProviderError('NO_KEYS');
    return this.held.find;
  }

  private refresh(): Promise<boolean> {
    const at = this.clock.now();
    if (this.last === undefined || Math.abs(at - this.last.at) >= COOLDOWN_MS) {
      this.last = { at, succeeded: this.fetchKeys(at) };
    }
    return this.last.succeeded;
  }

  private async fetchKeys(at: number): Promise<boolean> {
    try {
      this.held = { at, find: createLocalJWKSet((await askProvider(this.url)) as JSONWebKeySet) };
      return true;
    } catch (error) {
      this.logger.warn({ url: this.url, ...describeError(error) }, 'sign-in keys not fetched');
      return false;
    }
  }
}
