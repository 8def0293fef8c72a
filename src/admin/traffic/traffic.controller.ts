import { setTimeout as pause } from 'node:timers/promises';
import { Controller, Get, Inject, Query, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import * as z from 'zod';
import { countRejections } from '../../../infra/admin/rejection-store.js';
import * as traffic from '../../../infra/admin/traffic-store.js';
import { Clock } from '../../../infra/clock.js';
import type { EventLog } from '../../../infra/event-log/event-log.js';
import { Database } from '../../../infra/postgres/database.js';
import { PROJECTIONS } from '../../../projections/projections.js';
import {
  projectionStatus,
  type ProjectionStatus,
} from '../../../projections/runtime/projection-status.js';
import { WholeField } from '../../http/dto-fields.js';
import { Route } from '../../http/route.js';
import { named } from '../../openapi/named-schemas.js';
import { EVENT_LOG } from '../../platform/tokens.js';
import { LiveHub } from '../../sync/live/live-hub.js';
import { NodeMetrics } from './node-metrics.js';
import { seriesOf, type Series } from './overview.js';
import { REPORTED_EVERY_MS, TrafficReports } from './traffic-reports.js';

/** Prometheus gives a scrape 10 seconds, and a node's own counters matter most in an outage. */
const STORES_PATIENCE_MS = 4_000;

export class OverviewQuery {
  @WholeField(1, traffic.TRAFFIC_KEPT_MINUTES, {
    optional: true,
    description: 'How far back. Default 60.',
  })
  minutes = 60;
}

interface Stored {
  readonly projections: ProjectionStatus[];
  readonly errorQueue: number;
}

export interface Overview extends Stored, Series {
  readonly at: Date;
  readonly liveConnections: number;
}

named('PrometheusText', z.string());

@ApiTags('Monitoring')
@Controller()
export class TrafficController {
  constructor(
    private readonly metrics: NodeMetrics,
    private readonly reports: TrafficReports,
    private readonly hub: LiveHub,
    private readonly database: Database,
    @Inject(EVENT_LOG) private readonly log: EventLog,
    private readonly clock: Clock,
  ) {}

  @Get('metrics')
  @Route({
    access: 'admin',
    roles: ['analyst'],
    audit: false,
    summary: "This node's metrics, for Prometheus",
    answer: 'PrometheusText',
    contentType: 'text/plain',
  })
  async scrape(@Res() reply: FastifyReply): Promise<void> {
    const { registry, live, lag, parked, queued, storesUp, memory } = this.metrics;
    const stored = await Promise.race([
      this.stored().catch(() => undefined),
      pause(STORES_PATIENCE_MS, undefined, { ref: false }),
    ]);
    storesUp.set(stored ? 1 : 0);
    if (stored) queued.set(stored.errorQueue);
    lag.reset();
    parked.reset();
    for (const status of stored?.projections ?? []) {
      lag.set({ projection: status.name }, status.lag);
      parked.set({ projection: status.name }, status.parkedCount);
    }
    live.set(this.hub.connections);
    memory.set(process.memoryUsage.rss());
    await reply.type(registry.contentType).send(await registry.metrics());
  }

  @Get('v1/admin/overview')
  @Route({
    access: 'admin',
    audit: false,
    summary: 'See recent traffic over time, from all nodes',
    answer: 'Overview',
  })
  async overview(@Query() { minutes }: OverviewQuery): Promise<Overview> {
    await this.reports.writes.flush();
    const now = this.clock.now();
    const last = Math.floor(now / traffic.MINUTE_MS);
    const first = last - minutes + 1;
    return {
      at: new Date(now),
      liveConnections: await traffic.liveConnections(this.database, now - 3 * REPORTED_EVERY_MS),
      ...(await this.stored()),
      ...seriesOf(await traffic.trafficSince(this.database, first), first, last),
    };
  }

  private async stored(): Promise<Stored> {
    const { database, log } = this;
    return {
      errorQueue: await countRejections(database, this.clock.now()),
      projections: await Promise.all(PROJECTIONS.map((it) => projectionStatus(database, log, it))),
    };
  }
}
