import { Injectable } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { MEDIA_LIMITS } from '../../domain/media/media-limits.js';
import { mediaMessages } from '../../domain/messages/en/media.js';
import { nodeCapacity } from '../http/overload/capacity.js';
import { overloaded } from '../http/overload/refusals.js';
import { Problem } from '../http/problem.js';

/** Each transfer holds a few megabytes, so a user, and a node, has only so many at once. */
@Injectable()
export class Transfers {
  private readonly counts = new Map<string, number>();
  private free = nodeCapacity().transfers;

  /** It counts until the answer is sent or the connection is lost. */
  admit(userId: string, { raw }: FastifyReply): void {
    const count = this.counts.get(userId) ?? 0;
    if (count >= MEDIA_LIMITS.transfers) {
      throw new Problem('RATE_LIMITED', mediaMessages.tooManyTransfers());
    }
    if (this.free === 0) throw overloaded();
    if (raw.destroyed) return;
    this.free--;
    this.counts.set(userId, count + 1);
    raw.once('close', () => {
      this.free++;
      const left = (this.counts.get(userId) ?? 1) - 1;
      if (left === 0) this.counts.delete(userId);
      else this.counts.set(userId, left);
    });
  }
}
