import { Inject } from '@nestjs/common';
import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { decideRefresh } from '../../domain/accounts/refresh-rotation.js';
import { Clock } from '../../infra/clock.js';
import { isErased } from '../../infra/identity/erasure-ledger.js';
import { lockLiveSession, rotateSession } from '../../infra/identity/session-store.js';
import type { Logger } from '../../infra/logger.js';
import { Database } from '../../infra/postgres/database.js';
import { Problem } from '../http/problem.js';
import { LOGGER } from '../platform/tokens.js';
import { Sessions } from './sessions.js';
import {
  hashRefreshToken,
  REFRESH_TOKEN_MS,
  sessionIdOf,
  Tokens,
  type TokenPair,
} from './tokens.js';

export class Refresh extends Command<TokenPair> {
  constructor(
    readonly refreshToken: string,
    readonly userId?: string,
  ) {
    super();
  }
}

@CommandHandler(Refresh)
export class RefreshHandler implements ICommandHandler<Refresh> {
  constructor(
    private readonly sessions: Sessions,
    private readonly tokens: Tokens,
    private readonly clock: Clock,
    private readonly database: Database,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {}

  async execute({ refreshToken, userId }: Refresh): Promise<TokenPair> {
    const sessionId = sessionIdOf(refreshToken);
    const pair = sessionId && (await this.rotate(sessionId, refreshToken));
    if (pair) return pair;
    // A deleted account's sessions are gone, so the device has to say whose it was.
    const asks = userId !== undefined && this.tokens.inspect(refreshToken).genuine;
    const deleted = asks && (await isErased(this.database, userId));
    throw new Problem(deleted ? 'ACCOUNT_DELETED' : 'INVALID_REFRESH_TOKEN');
  }

  private rotate(sessionId: string, refreshToken: string): Promise<TokenPair | undefined> {
    const presented = this.tokens.inspect(refreshToken);
    const now = this.clock.now();
    return this.sessions.transaction(async (trx, end) => {
      const session = await lockLiveSession(trx, sessionId, now);
      if (session === undefined) return undefined;
      const { userId, receivedAt } = session;
      const state = { ...session, receivedAt: receivedAt && +receivedAt };
      const decision = decideRefresh(state, presented, now);
      if (decision === 'refuse') return undefined;
      if (decision === 'reuse') {
        this.logger.warn({ userId, sessionId }, 'refresh token reused; session ended');
        return void (await end({ userId, sessionId }));
      }
      const generation = presented.generation + 1;
      const next = this.tokens.nextRefreshToken(sessionId, refreshToken, generation);
      await rotateSession(trx, {
        sessionId,
        generation,
        refreshHash: hashRefreshToken(next),
        previousRefreshHash: presented.hash,
        receivedAt: decision === 'repeat' ? receivedAt : null,
        now,
        expiresAt: now + REFRESH_TOKEN_MS,
      });
      return this.tokens.pair({ ...session, generation }, next);
    });
  }
}
