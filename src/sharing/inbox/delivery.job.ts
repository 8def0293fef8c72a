import { Inject, Injectable } from '@nestjs/common';
import type { EventLog } from '../../../infra/event-log/event-log.js';
import { Database } from '../../../infra/postgres/database.js';
import { ReactorJob } from '../../../projections/runtime/reactor-job.js';
import { EVENT_LOG } from '../../platform/tokens.js';
import { DeliveryReactor } from './delivery.reactor.js';

/** New sends and retries share one lease, so that two workers never try the same one. */
@Injectable()
export class DeliveryJob extends ReactorJob {
  constructor(
    private readonly deliveries: DeliveryReactor,
    database: Database,
    @Inject(EVENT_LOG) log: EventLog,
  ) {
    super(deliveries, database, log);
  }

  override async step(stopping?: AbortSignal): Promise<boolean> {
    const moreEvents = await super.step(stopping);
    return (await this.deliveries.retry()) || moreEvents;
  }
}
