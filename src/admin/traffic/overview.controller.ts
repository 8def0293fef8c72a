import { Controller, Get, Inject, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { MINUTE_MS } from '../../../domain/time/calendar.js';
import * as traffic from '../../../infra/admin/traffic-store.js';
import { Clock } from '../../../infra/clock.js';
import type { EventLog } from '../../../infra/event-log/event-log.js';
import { Database } from '../../../infra/postgres/database.js';
import { WholeField } from '../../http/dto-fields.js';
import { Route } from '../../http/route.js';
import { EVENT_LOG } from '../../platform/tokens.js';
import { seriesOf, type Series } from './overview.js';
import { storeStatus, type StoreStatus } from './store-status.js';
import { REPORTED_EVERY_MS, TrafficReports } from './traffic-reports.js';

class OverviewQuery {
  @WholeField(1, traffic.TRAFFIC_KEPT_MINUTES, {
    optional: true,
    description: 'How far back. Default 60.',
  })
  minutes = 60;
}

export interface Overview extends StoreStatus, Series {
  readonly at: Date;
  readonly liveConnections: number;
}

@ApiTags('Monitoring')
@Controller()
export class OverviewController {
  constructor(
    private readonly reports: TrafficReports,
    private readonly database: Database,
    @Inject(EVENT_LOG) private readonly log: EventLog,
    private readonly clock: Clock,
  ) {}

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
    const last = Math.floor(now / MINUTE_MS);
    const first = last - minutes + 1;
    return {
      at: new Date(now),
      liveConnections: await traffic.liveConnections(this.database, now - 3 * REPORTED_EVERY_MS),
      ...(await storeStatus(this.database, this.log, now)),
      ...seriesOf(await traffic.trafficSince(this.database, first), first, last),
    };
  }
}
