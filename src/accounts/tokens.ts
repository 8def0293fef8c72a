import { createHash, createHmac, randomBytes } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { errors, jwtVerify, SignJWT } from 'jose';
import type { PresentedToken } from '../../domain/accounts/refresh-rotation.js';
import { accountMessages } from '../../domain/messages/en/account.js';
import { parseUuid } from '../../domain/sync/field-schemas.js';
import { DAY_MS } from '../../domain/time/calendar.js';
import { Clock } from '../../infra/clock.js';
import { recentCache } from '../../infra/recent-cache.js';
import { Problem } from '../http/problem.js';
import type { Caller } from '../http/route.js';
import { Secrets } from '../platform/tokens.js';

const ACCESS_TOKEN_SECONDS = 15 * 60;
export const REFRESH_TOKEN_MS = 180 * DAY_MS;

const AUDIENCE = 'handz-access';

export interface TokenPair {
  readonly userId: string;
  readonly accessToken: string;
  readonly refreshToken: string;
  readonly expiresIn: number;
}

/** `generation` is that of the refresh token which was issued with the access token. */
export interface Bearer extends Caller {
  readonly generation: number;
}

export function hashRefreshToken(token: string): string {
  return createHash('sha256').update(token).digest('base64url');
}

export function sessionIdOf(refreshToken: string): string | undefined {
  return parseUuid(refreshToken.split('.')[0]);
}

@Injectable()
export class Tokens {
  private readonly accessKey: Uint8Array;
  /** Checking a signature costs more than the rest of a small push, and a token comes many times. */
  private readonly verified = recentCache<Bearer>(20_000);

  constructor(
    private readonly secrets: Secrets,
    private readonly clock: Clock,
  ) {
    this.accessKey = Uint8Array.from(
      createHmac('sha256', secrets.signing).update(AUDIENCE).digest(),
    );
  }

  firstRefreshToken(sessionId: string): string {
    return this.tagged(`${sessionId}.${randomBytes(32).toString('base64url')}.0`);
  }

  /** Derived and not random, so that a phone which lost the answer gets the same token again. */
  nextRefreshToken(sessionId: string, token: string, generation: number): string {
    return this.tagged(`${sessionId}.${this.derive('refresh', token)}.${generation}`);
  }

  /** A refresh token is `session.secret.generation.tag`. The tag shows that it was once issued. */
  inspect(token: string): PresentedToken {
    const parts = token.split('.');
    const hash = hashRefreshToken(token);
    // Hashes are compared, so the time that this takes says nothing of the right tag.
    const genuine = hash === hashRefreshToken(this.tagged(parts.slice(0, 3).join('.')));
    return { hash, genuine, generation: Number(parts[2] ?? 0) };
  }

  async pair(session: Omit<Bearer, 'expiresAt'>, refreshToken: string): Promise<TokenPair> {
    const { userId, deviceId, sessionId, generation } = session;
    const issuedAt = Math.floor(this.clock.now() / 1000);
    const accessToken = await new SignJWT({ did: deviceId, sid: sessionId, gen: generation })
      .setProtectedHeader({ alg: 'HS256' })
      .setSubject(userId)
      .setAudience(AUDIENCE)
      .setIssuedAt(issuedAt)
      .setExpirationTime(issuedAt + ACCESS_TOKEN_SECONDS)
      .sign(this.accessKey);
    return { userId, accessToken, refreshToken, expiresIn: ACCESS_TOKEN_SECONDS };
  }

  async verify(accessToken: string): Promise<Bearer> {
    const now = this.clock.now();
    const known = this.verified.get(accessToken);
    if (known !== undefined && now < known.expiresAt) return known;
    try {
      const { payload } = await jwtVerify<{ did: string; sid: string; gen?: number }>(
        accessToken,
        this.accessKey,
        {
          algorithms: ['HS256'],
          audience: AUDIENCE,
          currentDate: new Date(now),
        },
      );
      const { sub: userId = '', did: deviceId, sid: sessionId, exp = 0, gen = 0 } = payload;
      const caller = { userId, deviceId, sessionId, generation: gen, expiresAt: exp * 1000 };
      this.verified.set(accessToken, caller);
      return caller;
    } catch (error) {
      if (error instanceof errors.JWTExpired) throw new Problem('TOKEN_EXPIRED');
      throw new Problem('UNAUTHORIZED', accountMessages.badAccessToken());
    }
  }

  private tagged(body: string): string {
    return `${body}.${this.derive('refresh-tag', body).slice(0, 22)}`;
  }

  private derive(purpose: string, from: string): string {
    return createHmac('sha256', this.secrets.signing)
      .update(`${purpose} ${from}`)
      .digest('base64url');
  }
}
