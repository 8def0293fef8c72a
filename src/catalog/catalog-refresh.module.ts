import {
  Inject,
  Module,
  type OnApplicationBootstrap,
  type OnApplicationShutdown,
} from '@nestjs/common';
import { Clock } from '../../infra/clock.js';
import type { EventLog } from '../../infra/event-log/event-log.js';
import type { Logger } from '../../infra/logger.js';
import { Leases } from '../../infra/postgres/leases.js';
import { WorkerLoop } from '../../infra/worker-loop.js';
import { EVENT_LOG, LOGGER } from '../platform/tokens.js';
import { Settings } from '../settings/settings.js';
import { CatalogWriter } from './catalog-writer.js';
import { CatalogWritesModule } from './catalog-writes.module.js';

/** Imports the configured source on its schedule, while this node holds the lease. */
@Module({ imports: [CatalogWritesModule] })
export class CatalogRefreshModule implements OnApplicationBootstrap, OnApplicationShutdown {
  private readonly stopping = new AbortController();
  private loop: WorkerLoop | undefined;

  constructor(
    private readonly settings: Settings,
    private readonly writer: CatalogWriter,
    private readonly leases: Leases,
    private readonly clock: Clock,
    @Inject(EVENT_LOG) private readonly log: EventLog,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {}

  async onApplicationBootstrap(): Promise<void> {
    const { settings, writer, leases, clock, log, logger } = this;
    if (settings.catalogSource === undefined) return;
    // Only a deployment with a source needs the CSV parser and the code pages.
    const { RefreshJob } = await import('./catalog-refresh.job.js');
    const parts = { writer, clock, logger, stopping: this.stopping.signal };
    const job = new RefreshJob(settings.catalogSource, parts);
    this.loop = new WorkerLoop(job, { log, leases, logger });
  }

  async onApplicationShutdown(): Promise<void> {
    this.stopping.abort();
    await this.loop?.stop();
  }
}
