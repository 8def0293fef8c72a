import { Inject, Injectable } from '@nestjs/common';
import { unlessErased } from '../../domain/log/erasure.js';
import { decideExpiry } from '../../domain/notices/decide-notice.js';
import { Clock } from '../../infra/clock.js';
import { describeError, type Logger } from '../../infra/logger.js';
import { sweepHandovers } from '../../infra/notices/handover-store.js';
import { Database } from '../../infra/postgres/database.js';
import type { Job } from '../../infra/worker-loop.js';
import {
  expiredNotices,
  type ExpiredNotice,
} from '../../projections/notices/notices-projection.js';
import { HeadStore } from '../../projections/state/head-store.js';
import { Decisions } from '../platform/decisions.js';
import { LOGGER } from '../platform/tokens.js';

const BATCH = 200;
const PASS_EVERY_MS = 60_000;

/** Takes expired notices out of their logs. No device shows one meanwhile, so there is no hurry. */
@Injectable()
export class NoticeExpiryJob implements Job {
  readonly name = 'notice-expiry';
  readonly gatherMs = 500;
  private passedAt = -Infinity;
  /** A pass goes on from here, so that a stream which fails holds up no other. */
  private after: ExpiredNotice | undefined;

  constructor(
    private readonly database: Database,
    private readonly heads: HeadStore,
    private readonly decisions: Decisions,
    private readonly clock: Clock,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {}

  async step(stopping: AbortSignal): Promise<boolean> {
    const now = this.clock.now();
    if (Math.abs(now - this.passedAt) < PASS_EVERY_MS) return false;
    const expired = await expiredNotices(this.database, { now, after: this.after, limit: BATCH });
    for (const streamId of new Set(expired.map((notice) => notice.streamId))) {
      stopping.throwIfAborted();
      const own = expired.filter((notice) => notice.streamId === streamId);
      await this.evict(
        streamId,
        own.map(({ id }) => id),
      );
    }
    this.after = expired[BATCH - 1];
    if (this.after !== undefined || (await sweepHandovers(this.database, now, BATCH))) return true;
    this.passedAt = now;
    return false;
  }

  private async evict(userId: string, ids: readonly string[]): Promise<void> {
    const evicting = this.heads.write(userId, (state) =>
      decideExpiry(this.decisions.context(state, { userId, deviceId: null }), ids),
    );
    await unlessErased(evicting).catch((error: unknown) =>
      this.logger.warn({ userId, ...describeError(error) }, 'expired notices not removed'),
    );
  }
}
