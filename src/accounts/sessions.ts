import { randomUUID } from 'node:crypto';
import { Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import type { Knex } from 'knex';
import type { SignInMethod } from '../../domain/accounts/linking.js';
import { accountMessages } from '../../domain/messages/en/account.js';
import { Clock } from '../../infra/clock.js';
import * as store from '../../infra/identity/session-store.js';
import { lockUser } from '../../infra/identity/user-store.js';
import { Database } from '../../infra/postgres/database.js';
import { recentCache } from '../../infra/recent-cache.js';
import { Wakeup } from '../../infra/wakeup.js';
import { Problem } from '../http/problem.js';
import type { Caller } from '../http/route.js';
import { hashRefreshToken, REFRESH_TOKEN_MS, Tokens, type TokenPair } from './tokens.js';

const POLL_MS = 1_000;
const TRUSTED_MS = 60_000;

export type EndSessions = (filter: store.SessionFilter) => Promise<void>;

/** Starts and ends sessions, and knows within a second or two of one that ended on another node. */
@Injectable()
export class Sessions implements OnModuleInit, OnModuleDestroy {
  private readonly alive = recentCache<boolean>(50_000, TRUSTED_MS);
  private readonly received = recentCache<number>(50_000);
  private readonly listeners = new Set<(sessionIds: ReadonlySet<string>) => void>();
  private readonly stop = new Wakeup();
  private watching: Promise<void> | undefined;

  constructor(
    private readonly database: Database,
    private readonly tokens: Tokens,
    private readonly clock: Clock,
  ) {}

  onModuleInit(): void {
    this.watching = this.watch();
  }

  async onModuleDestroy(): Promise<void> {
    this.stop.wake();
    await this.watching;
  }

  async start(
    trx: Knex.Transaction,
    userId: string,
    device: store.Device,
    method: SignInMethod,
  ): Promise<TokenPair> {
    if ((await lockUser(trx, { id: userId }))?.disabled) throw new Problem('ACCOUNT_DISABLED');
    const sessionId = randomUUID();
    const refreshToken = this.tokens.firstRefreshToken(sessionId);
    const refreshHash = hashRefreshToken(refreshToken);
    const now = this.clock.now();
    const expiresAt = now + REFRESH_TOKEN_MS;
    await store.insertSession(trx, {
      sessionId,
      userId,
      device,
      method,
      refreshHash,
      now,
      expiresAt,
    });
    return this.tokens.pair(
      { userId, deviceId: device.id, sessionId, generation: 0 },
      refreshToken,
    );
  }

  /** Runs `work` in a transaction. This node refuses the sessions that it ends from the commit on. */
  async transaction<T>(work: (trx: Knex.Transaction, end: EndSessions) => Promise<T>): Promise<T> {
    const ended: string[] = [];
    const result = await this.database.knex.transaction((trx) =>
      work(trx, async (filter) => void ended.push(...(await store.deleteSessions(trx, filter)))),
    );
    this.noteEnded(ended);
    return result;
  }

  async authenticate(accessToken: string): Promise<Caller> {
    const caller = await this.tokens.verify(accessToken);
    const { sessionId } = caller;
    if (!this.alive.has(sessionId)) {
      const exists = await store.sessionExists(this.database, sessionId);
      // It may have ended during that query, and that news is the newer.
      if (!this.alive.has(sessionId)) this.alive.set(sessionId, exists);
    }
    if (!this.alive.get(sessionId, { allowStale: true })) {
      throw new Problem('UNAUTHORIZED', accountMessages.sessionEnded());
    }
    // This shows that the answer to a refresh arrived, so the token before it is no longer forgiven.
    if (caller.generation > (this.received.get(sessionId) ?? 0)) {
      this.received.set(sessionId, caller.generation);
      // Failing to note it is no reason to fail this request. The next one tries again.
      await store
        .noteReceived(this.database.knex, caller, this.clock.now())
        .catch(() => this.received.delete(sessionId));
    }
    return caller;
  }

  onEnded(listener: (sessionIds: ReadonlySet<string>) => void): void {
    this.listeners.add(listener);
  }

  private noteEnded(sessionIds: readonly string[]): void {
    if (sessionIds.length === 0) return;
    for (const id of sessionIds) this.alive.set(id, false);
    const ended = new Set(sessionIds);
    for (const listener of this.listeners) listener(ended);
  }

  private async watch(): Promise<void> {
    let since: Date | null = null;
    do {
      try {
        const { at, ids } = await store.endedSince(this.database.knex, since);
        since = at;
        this.noteEnded(ids);
      } catch {
        // `since` stays, so the next poll covers the outage.
      }
    } while (!(await this.stop.sleep(POLL_MS)));
  }
}
