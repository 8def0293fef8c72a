import type { JsonObject } from '../../../domain/json/json-value.js';
import { deviceMessages } from '../../../domain/messages/en/device.js';
import { worded } from '../../../domain/messages/format.js';
import type { SecureStore } from '../api/options.js';
import type { Failure } from '../api/sync.js';
import { ClientError, hasCode } from '../client-error.js';
import { requireShape } from '../http/answers.js';
import { cancelled, type Send } from '../http/transport.js';

export const SIGN_IN_REQUIRED: Failure = {
  code: 'SIGN_IN_REQUIRED',
  ...worded(deviceMessages.signInRequired()),
};

/** What the secure store holds. */
export interface StoredSession {
  readonly version: 1;
  readonly userId: string;
  readonly email: string | null;
  readonly provider?: 'apple' | 'google';
  readonly deviceId: string;
  readonly accessToken: string;
  readonly refreshToken: string;
}

type Tokens = Pick<StoredSession, 'userId' | 'accessToken' | 'refreshToken'>;

export function readTokens(json: JsonObject): Tokens {
  const shape = { userId: 'string', accessToken: 'string', refreshToken: 'string' } as const;
  const { userId, accessToken, refreshToken } = requireShape(json, shape) as unknown as Tokens;
  return { userId, accessToken, refreshToken };
}

export interface SessionOptions {
  readonly send: Send;
  readonly store: SecureStore;
  readonly key: string;
  readonly onExpired: () => void;
}

/** One sign-in. It never changes user, so no request can carry one account's work to another. */
export class Session {
  expired = false;
  /** It expired because the account is gone. */
  deleted = false;
  private refreshing: Promise<void> | undefined;
  private ending = new AbortController();

  constructor(
    public stored: StoredSession,
    private readonly options: SessionOptions,
  ) {}

  /** The server says when a token has expired, since the device's clock may be wrong. */
  readonly send: Send = async (request) => {
    if (this.expired) throw new ClientError(SIGN_IN_REQUIRED);
    const token = this.stored.accessToken;
    try {
      return await this.options.send({ ...request, token });
    } catch (error) {
      if (!hasCode(error, 'TOKEN_EXPIRED', 'UNAUTHORIZED')) throw error;
    }
    if (this.stored.accessToken === token) await this.freshToken(request.signal);
    return this.options.send({ ...request, token: this.stored.accessToken });
  };

  /** An access token with its whole life ahead. */
  async freshToken(signal?: AbortSignal): Promise<string> {
    this.refreshing ??= this.refresh().finally(() => (this.refreshing = undefined));
    await unlessAborted(this.refreshing, signal);
    return this.stored.accessToken;
  }

  /** After this the session writes nothing more to the secure store. */
  async release(): Promise<void> {
    this.ending.abort();
    await this.refreshing?.catch(() => undefined);
  }

  /** Takes back `release`, when the change of account has failed. */
  resume(): void {
    this.ending = new AbortController();
  }

  private async refresh(): Promise<void> {
    const { send, store, key, onExpired } = this.options;
    const body = { refreshToken: this.stored.refreshToken, userId: this.stored.userId };
    try {
      const answer = await send({ path: '/v1/auth/refresh', body, signal: this.ending.signal });
      const { accessToken, refreshToken } = readTokens(answer);
      // The old token works until the new one is used, so the new one is stored first.
      const next = { ...this.stored, accessToken, refreshToken };
      await store.setItemAsync(key, JSON.stringify(next));
      this.stored = next;
    } catch (error) {
      // Nothing else signs a user out: not an outage, and not a proxy's 401.
      if (!hasCode(error, 'INVALID_REFRESH_TOKEN', 'ACCOUNT_DELETED')) throw error;
      this.deleted = error.code === 'ACCOUNT_DELETED';
      this.expired = true;
      onExpired();
      throw new ClientError(SIGN_IN_REQUIRED);
    }
  }
}

/** Others may be waiting for the same work, so it goes on. */
function unlessAborted(work: Promise<void>, signal: AbortSignal | undefined): Promise<void> {
  return new Promise((resolve, reject) => {
    const onAbort = (): void => reject(cancelled());
    if (signal?.aborted) onAbort();
    signal?.addEventListener('abort', onAbort);
    void work.then(resolve, reject).then(() => signal?.removeEventListener('abort', onAbort));
  });
}
