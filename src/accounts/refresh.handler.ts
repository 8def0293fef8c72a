import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { Clock } from '../../infra/clock.js';
import { rotateSession } from '../../infra/identity/session-store.js';
import { Database } from '../../infra/postgres/database.js';
import { Problem } from '../http/problem.js';
import {
  hashRefreshToken,
  REFRESH_TOKEN_MS,
  sessionIdOf,
  Tokens,
  type TokenPair,
} from './tokens.js';

export class Refresh extends Command<TokenPair> {
  constructor(readonly refreshToken: string) {
    super();
  }
}

@CommandHandler(Refresh)
export class RefreshHandler implements ICommandHandler<Refresh> {
  constructor(
    private readonly database: Database,
    private readonly tokens: Tokens,
    private readonly clock: Clock,
  ) {}

  async execute({ refreshToken }: Refresh): Promise<TokenPair> {
    const sessionId = sessionIdOf(refreshToken);
    if (sessionId === undefined) throw new Problem('INVALID_REFRESH_TOKEN');
    const next = this.tokens.nextRefreshToken(sessionId, refreshToken);
    const now = this.clock.now();
    const session = await rotateSession(this.database.knex, {
      sessionId,
      presentedHash: hashRefreshToken(refreshToken),
      nextHash: hashRefreshToken(next),
      now,
      expiresAt: now + REFRESH_TOKEN_MS,
    });
    if (session === undefined) throw new Problem('INVALID_REFRESH_TOKEN');
    return this.tokens.pair(session, next);
  }
}
