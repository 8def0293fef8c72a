import { setTimeout as pause } from 'node:timers/promises';
import { Controller, Get, Inject, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import * as z from 'zod';
import { Clock } from '../../../infra/clock.js';
import type { EventLog } from '../../../infra/event-log/event-log.js';
import { Database } from '../../../infra/postgres/database.js';
import { Route } from '../../http/route.js';
import { named } from '../../openapi/named-schemas.js';
import { EVENT_LOG } from '../../platform/tokens.js';
import { NodeMetrics } from './node-metrics.js';
import { storeStatus } from './store-status.js';

/** Prometheus gives a scrape 10 seconds, and a node's own counters matter most in an outage. */
const STORES_PATIENCE_MS = 4_000;

named('PrometheusText', z.string());

@ApiTags('Monitoring')
@Controller()
export class PrometheusController {
  constructor(
    private readonly metrics: NodeMetrics,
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
      storeStatus(this.database, this.log, this.clock.now()).catch(() => undefined),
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
    live.set(this.metrics.countLive());
    memory.set(process.memoryUsage.rss());
    await reply.type(registry.contentType).send(await registry.metrics());
  }
}
