import { Inject, Injectable } from '@nestjs/common';
import type { PushGateway } from '../../infra/apns/push-gateway.js';
import { Clock } from '../../infra/clock.js';
import type { EventLog } from '../../infra/event-log/event-log.js';
import type { Logger } from '../../infra/logger.js';
import { Database } from '../../infra/postgres/database.js';
import { settleFact } from '../../infra/postgres/deployment-facts.js';
import type { Job } from '../../infra/worker-loop.js';
import { ReactorJob } from '../../projections/runtime/reactor-job.js';
import { EVENT_LOG, LOGGER } from '../platform/tokens.js';
import { Settings } from '../settings/settings.js';
import { AlertFacts } from './alert-facts.js';
import { AlertSenderJob } from './alert-sender.job.js';
import { Alerts } from './alerts.js';
import { Courier } from './courier.js';
import { InFlight } from './in-flight.js';
import { APNS_TIMING } from './apns-timing.js';
import { ApnsReactor } from './apns.reactor.js';
import { SilentSenderJob } from './silent-sender.job.js';

const AT_ONCE = { alertedUsers: 32, silentPushes: 100 };

/** A worker's share of pushes. */
@Injectable()
export class ApnsWork {
  private gateway: PushGateway | undefined;
  private readonly alerting: InFlight;
  private readonly waking: InFlight;

  constructor(
    private readonly settings: Settings,
    private readonly database: Database,
    private readonly clock: Clock,
    private readonly facts: AlertFacts,
    @Inject(EVENT_LOG) private readonly log: EventLog,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {
    this.alerting = new InFlight(AT_ONCE.alertedUsers, logger);
    this.waking = new InFlight(AT_ONCE.silentPushes, logger);
  }

  /** None without APNs' settings, and then its library is not even loaded. */
  async jobs(): Promise<Job[]> {
    const { settings, database, clock, logger } = this;
    if (settings.apns === undefined) return [];
    const { ApnsGateway } = await import('../../infra/apns/apns-gateway.js');
    this.gateway = new ApnsGateway(settings.apns);
    const courier = new Courier(this.gateway, database, logger);
    // No backup carries this fact, so a restore starts from its own moment as well.
    const since = Number(await settleFact(database, 'pushes-since', String(clock.now())));
    const isStale = (time: number): boolean =>
      time < Math.max(since, clock.now() - APNS_TIMING.lifeMs);
    const alerts = new Alerts(database, this.facts, courier, clock, isStale);
    const reactor = new ApnsReactor(database, clock, logger, settings.productValues, isStale);
    return [
      new ReactorJob(reactor, database, this.log),
      new AlertSenderJob(database, alerts, clock, this.alerting),
      new SilentSenderJob(database, courier, clock, this.waking),
    ];
  }

  /** Cuts the sends short, and waits for the loops to stop and for each outcome to be stored. */
  async close(loopsStopped: Promise<unknown>): Promise<void> {
    this.gateway?.close();
    await loopsStopped;
    await Promise.all([this.alerting.finished(), this.waking.finished()]);
  }
}
