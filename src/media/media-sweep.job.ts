import { Injectable } from '@nestjs/common';
import { unlessErased } from '../../domain/log/erasure.js';
import { MEDIA_LIMITS } from '../../domain/media/media-limits.js';
import { mediaType } from '../../domain/media/media.js';
import { decideOrphans } from '../../domain/media/orphans.js';
import { Clock } from '../../infra/clock.js';
import { takeDueUser } from '../../infra/media/upload-rows.js';
import { Database } from '../../infra/postgres/database.js';
import type { Job } from '../../infra/worker-loop.js';
import { HeadStore } from '../../projections/state/head-store.js';
import { Decisions } from '../platform/decisions.js';
import { Uploads } from './uploads.js';

const ROUND_MS = 10 * 60_000;
const VIDEOS_AT_ONCE = 100;

/** Removes orphaned videos, then the uploads that nothing needs, and then their files. */
@Injectable()
export class MediaSweepJob implements Job {
  readonly name = 'media-sweep';
  readonly gatherMs = 500;
  private sweptAt = -Infinity;

  constructor(
    private readonly database: Database,
    private readonly uploads: Uploads,
    private readonly clock: Clock,
    private readonly heads: HeadStore,
    private readonly decisions: Decisions,
  ) {}

  async step(): Promise<boolean> {
    const now = this.clock.now();
    if (Math.abs(now - this.sweptAt) < ROUND_MS) return false;
    const userId = await takeDueUser(this.database, now);
    if (userId !== undefined) await unlessErased(this.sweepUser(userId));
    if ((await this.uploads.parts.sweep()) || userId !== undefined) return true;
    this.sweptAt = now;
    return false;
  }

  private async sweepUser(userId: string): Promise<void> {
    const { heads, decisions } = this;
    const ids = await heads.read(userId, (state) =>
      state.oldest(mediaType.name, MEDIA_LIMITS.videos),
    );
    for (let from = 0; from < ids.length; from += VIDEOS_AT_ONCE) {
      const some = ids.slice(from, from + VIDEOS_AT_ONCE);
      await heads.write(userId, (state) =>
        decideOrphans(decisions.context(state, { userId, deviceId: null }), some),
      );
    }
    await this.uploads.settle(userId);
  }
}
