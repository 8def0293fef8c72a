import { Injectable } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { MEDIA_LIMITS } from '../../domain/media/media-limits.js';
import { mediaMessages } from '../../domain/messages/en/media.js';
import { Problem } from '../http/problem.js';

/** Each transfer holds a few megabytes, so one user has only so many at once. */
@Injectable()
export class Transfers {
  private readonly counts = new Map<string, number>();

  /** It counts until the answer is sent or the connection is lost. */
  admit(userId: string, { raw }: FastifyReply): void {
    const count = this.counts.get(userId) ?? 0;
    if (count >= MEDIA_LIMITS.transfers) {
      throw new Problem('RATE_LIMITED', mediaMessages.tooManyTransfers());
    }
    if (raw.destroyed) return;
    this.counts.set(userId, count + 1);
    raw.once('close', () => {
      const left = (this.counts.get(userId) ?? 1) - 1;
      if (left === 0) this.counts.delete(userId);
      else this.counts.set(userId, left);
    });
  }
}
