import { createHmac, timingSafeEqual } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { MEDIA_LIMITS } from '../../domain/media/media-limits.js';
import { formatTime } from '../../domain/sync/field-schemas.js';
import { Clock } from '../../infra/clock.js';
import { sessionExists } from '../../infra/identity/session-store.js';
import { Database } from '../../infra/postgres/database.js';
import { Problem } from '../http/problem.js';
import type { Caller } from '../http/route.js';
import { Secrets } from '../platform/tokens.js';
import type { Playback } from './media-schemas.js';

/** A player cannot send a token. A ticket opens one video, for a while, and ends with its session. */
@Injectable()
export class PlaybackTickets {
  constructor(
    private readonly secrets: Secrets,
    private readonly database: Database,
    private readonly clock: Clock,
  ) {}

  issue({ userId, sessionId }: Caller, mediaId: string): Playback {
    const expiresAt = this.clock.now() + MEDIA_LIMITS.playbackMs;
    const ticket = this.signed(mediaId, [userId, sessionId, String(expiresAt)]);
    return { path: `/v1/media/${mediaId}/play?ticket=${ticket}`, expiresAt: formatTime(expiresAt) };
  }

  async ownerOf(mediaId: string, ticket: string): Promise<string> {
    const [userId = '', sessionId = '', expiresAt = ''] = ticket.split('_');
    const given = Buffer.from(ticket);
    const expected = Buffer.from(this.signed(mediaId, [userId, sessionId, expiresAt]));
    const genuine = given.length === expected.length && timingSafeEqual(given, expected);
    const current = genuine && Number(expiresAt) > this.clock.now();
    if (current && (await sessionExists(this.database, sessionId))) return userId;
    throw new Problem('NOT_FOUND');
  }

  private signed(mediaId: string, claims: readonly string[]): string {
    const text = claims.join('_');
    const signature = createHmac('sha256', this.secrets.signing).update(
      `playback/${mediaId}/${text}`,
    );
    return `${text}_${signature.digest('hex')}`;
  }
}
