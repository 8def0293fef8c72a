import { Injectable } from '@nestjs/common';
import { unlessErased } from '../../domain/log/erasure.js';
import { Clock } from '../../infra/clock.js';
import { takeDueUser } from '../../infra/media/upload-rows.js';
import { Database } from '../../infra/postgres/database.js';
import type { Job } from '../../infra/worker-loop.js';
import { Uploads } from './uploads.js';

const ROUND_MS = 10 * 60_000;

/** Removes uploads that were abandoned or whose videos are deleted, and then their files. */
@Injectable()
export class MediaSweepJob implements Job {
  readonly name = 'media-sweep';
  readonly gatherMs = 500;
  private sweptAt = -Infinity;

  constructor(
    private readonly database: Database,
    private readonly uploads: Uploads,
    private readonly clock: Clock,
  ) {}

  async step(): Promise<boolean> {
    const now = this.clock.now();
    if (Math.abs(now - this.sweptAt) < ROUND_MS) return false;
    const userId = await takeDueUser(this.database, now);
    if (userId !== undefined) await unlessErased(this.uploads.settle(userId));
    if ((await this.uploads.parts.sweep()) || userId !== undefined) return true;
    this.sweptAt = now;
    return false;
  }
}
