import type { SecureStore } from '../api/options.js';
import { hasCode } from '../client-error.js';
import type { Send } from '../http/transport.js';
import { Turns } from '../turns.js';
import { readTokens } from './session.js';

/** This many tokens stay under the 2 KB that a Keychain item may be limited to. */
const MAX_OWED = 8;

/**
 * The refresh tokens of sessions that this device has left and the server may still hold. Such a
 * session keeps its push token, so it is not left to lapse.
 */
export class OwedLogouts {
  private tokens: readonly string[] = [];
  private readonly sending = new Set<string>();
  private readonly writes = new Turns();

  constructor(
    private readonly send: Send,
    private readonly store: SecureStore,
    private readonly key: string,
  ) {}

  async load(): Promise<void> {
    this.tokens = (await this.store.getItemAsync(this.key))?.split('\n') ?? [];
  }

  /** It never rejects. What fails is left to `retry`. */
  async end(refreshToken: string): Promise<void> {
    await this.keep([...this.tokens, refreshToken].slice(-MAX_OWED));
    await this.tell(refreshToken);
  }

  async retry(signal: AbortSignal): Promise<void> {
    for (const token of this.tokens) await this.tell(token, signal);
  }

  private async tell(refreshToken: string, signal?: AbortSignal): Promise<void> {
    if (this.sending.has(refreshToken)) return;
    this.sending.add(refreshToken);
    try {
      // The new refresh token is not kept: sent again, the old one either works or ends the session.
      const answer = await this.send({ path: '/v1/auth/refresh', body: { refreshToken }, signal });
      const token = readTokens(answer).accessToken;
      await this.send({ path: '/v1/auth/logout', body: {}, token, signal });
    } catch (error) {
      if (!hasCode(error, 'INVALID_REFRESH_TOKEN')) return;
    } finally {
      this.sending.delete(refreshToken);
    }
    await this.keep(this.tokens.filter((owed) => owed !== refreshToken));
  }

  /** If the store fails, this run of the app still has the list. */
  private keep(tokens: readonly string[]): Promise<void> {
    const { store, key } = this;
    this.tokens = tokens;
    const write = (): Promise<void> =>
      tokens.length > 0 ? store.setItemAsync(key, tokens.join('\n')) : store.deleteItemAsync(key);
    return this.writes.take(write).catch(() => undefined);
  }
}
