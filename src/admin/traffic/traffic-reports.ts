import { randomUUID } from 'node:crypto';
import { Inject, Injectable, type OnApplicationShutdown, type OnModuleInit } from '@nestjs/common';
import { storeMinute } from '../../../infra/admin/traffic-store.js';
import { Clock } from '../../../infra/clock.js';
import type { EventLog } from '../../../infra/event-log/event-log.js';
import type { Logger } from '../../../infra/logger.js';
import { Database } from '../../../infra/postgres/database.js';
import { PROJECTIONS } from '../../../projections/projections.js';
import { readCheckpoints } from '../../../projections/runtime/checkpoints.js';
import { lagOf } from '../../../projections/runtime/projection-status.js';
import { EVENT_LOG, LOGGER } from '../../platform/tokens.js';
import { LiveHub } from '../../sync/live/live-hub.js';
import { BackgroundWrites } from '../background-writes.js';
import { NodeMetrics } from './node-metrics.js';
import { Traffic } from './traffic.js';

export const REPORTED_EVERY_MS = 5_000;

const LAG_SAMPLED_EVERY_MS = 30_000;

/** Stores this node's minutes, so that any node can add up the whole deployment's. */
@Injectable()
export class TrafficReports implements OnModuleInit, OnApplicationShutdown {
  readonly writes: BackgroundWrites;
  private readonly nodeId = randomUUID();
  private reportedLive = 0;
  private lagSampledAt = -Infinity;

  constructor(
    private readonly traffic: Traffic,
    metrics: NodeMetrics,
    private readonly hub: LiveHub,
    private readonly database: Database,
    @Inject(EVENT_LOG) private readonly log: EventLog,
    private readonly clock: Clock,
    private readonly draining: AbortSignal,
    @Inject(LOGGER) logger: Logger,
  ) {
    metrics.countLive = () => hub.connections;
    this.writes = new BackgroundWrites('traffic', logger, () => this.report());
  }

  onModuleInit(): void {
    this.writes.start(REPORTED_EVERY_MS);
  }

  onApplicationShutdown(): Promise<void> {
    return this.writes.stop();
  }

  private async report(): Promise<void> {
    const { traffic, nodeId } = this;
    const liveNow = this.hub.connections;
    if (traffic.changed.size === 0 && liveNow === 0 && this.reportedLive === 0) return;
    const current = traffic.thisMinute();
    current.liveConnections = Math.max(current.liveConnections, liveNow);
    const now = this.clock.now();
    if (now - this.lagSampledAt >= LAG_SAMPLED_EVERY_MS && !this.draining.aborted) {
      this.lagSampledAt = now;
      // The counts are still worth storing while the log is away.
      current.lag = Math.max(current.lag, await this.longestLag().catch(() => 0));
    }
    for (const [minute, figures] of traffic.minutes) {
      if (!traffic.changed.delete(minute)) continue;
      await storeMinute(this.database, { nodeId, minute, figures, liveNow }, now).catch(
        (error: unknown) => {
          traffic.changed.add(minute);
          throw error;
        },
      );
    }
    this.reportedLive = liveNow;
  }

  private async longestLag(): Promise<number> {
    const [furthestBack] = (await readCheckpoints(this.database))
      .filter(({ name, slot }) => slot === 'live' && PROJECTIONS.some((it) => it.name === name))
      .map(({ position }) => position)
      .sort();
    return furthestBack === undefined ? 0 : lagOf(this.log, furthestBack);
  }
}
