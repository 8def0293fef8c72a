import {
  Inject,
  Injectable,
  type OnApplicationBootstrap,
  type OnApplicationShutdown,
} from '@nestjs/common';
import type { EventLog } from '../../infra/event-log/event-log.js';
import type { FeedPublisher } from '../../infra/kafka/feed-publisher.js';
import type { Logger } from '../../infra/logger.js';
import { Database } from '../../infra/postgres/database.js';
import { Leases } from '../../infra/postgres/leases.js';
import { WorkerLoop, type Job } from '../../infra/worker-loop.js';
import { PROJECTIONS } from '../../projections/projections.js';
import { ProjectionJob } from '../../projections/runtime/projection-job.js';
import { ReactorJob } from '../../projections/runtime/reactor-job.js';
import { Eraser } from '../accounts/erasure/eraser.js';
import { ErasureJob } from '../accounts/erasure/erasure.job.js';
import { FeedRecords } from '../analytics/feed-records.js';
import { KafkaTelemetryJob } from '../analytics/kafka-telemetry.job.js';
import { KafkaReactor } from '../analytics/kafka.reactor.js';
import { SubscriptionOutboxJob } from '../billing/subscription-outbox.job.js';
import { DeliveryJob } from '../sharing/inbox/delivery.job.js';
import { MediaSweepJob } from '../media/media-sweep.job.js';
import { NoticeExpiryJob } from '../notices/notice-expiry.job.js';
import { EVENT_LOG, LOGGER } from '../platform/tokens.js';
import { ApnsWork } from '../apns/apns-work.js';
import { Settings } from '../settings/settings.js';
import { MirrorJob } from '../sharing/folders/mirror.job.js';

/** Runs every projection and reactor whose lease this node can get. */
@Injectable()
export class Workers implements OnApplicationBootstrap, OnApplicationShutdown {
  private loops: WorkerLoop[] = [];
  private publisher: FeedPublisher | undefined;

  constructor(
    private readonly settings: Settings,
    private readonly database: Database,
    private readonly leases: Leases,
    @Inject(EVENT_LOG) private readonly log: EventLog,
    @Inject(LOGGER) private readonly logger: Logger,
    private readonly pushes: ApnsWork,
    private readonly records: FeedRecords,
    private readonly mediaSweep: MediaSweepJob,
    private readonly subscriptionOutbox: SubscriptionOutboxJob,
    private readonly noticeExpiry: NoticeExpiryJob,
    private readonly eraser: Eraser,
    private readonly mirror: MirrorJob,
    private readonly deliveries: DeliveryJob,
  ) {}

  async onApplicationBootstrap(): Promise<void> {
    const { database, log, leases, logger } = this;
    const jobs: Job[] = PROJECTIONS.map(
      (projection) => new ProjectionJob(projection, database, log, logger),
    );
    jobs.push(this.subscriptionOutbox, this.mirror, this.deliveries, this.noticeExpiry);
    jobs.push(...(await this.pushes.jobs()));
    jobs.push(this.mediaSweep);
    if (this.settings.kafka !== undefined) {
      const { KafkaPublisher } = await import('../../infra/kafka/kafka-publisher.js');
      this.publisher = new KafkaPublisher(this.settings.kafka, logger);
      jobs.push(new ReactorJob(new KafkaReactor(this.records, this.publisher), database, log));
      jobs.push(new KafkaTelemetryJob(this.records, this.publisher, database));
    }
    // Last, since it waits for the reactors among the jobs above.
    jobs.push(new ErasureJob(database, this.eraser, jobs));
    this.loops = jobs.map((job) => new WorkerLoop(job, { log, leases, logger }));
  }

  async onApplicationShutdown(): Promise<void> {
    const stopped = Promise.all(this.loops.map((loop) => loop.stop()));
    // Closing ends a publish that is waiting for a broker which is down.
    await this.publisher?.close();
    await this.pushes.close(stopped);
  }
}
