import {
  Inject,
  Injectable,
  type OnApplicationBootstrap,
  type OnApplicationShutdown,
} from '@nestjs/common';
import { sweepAudit } from '../../infra/admin/audit-store.js';
import { trimRejections } from '../../infra/admin/rejection-store.js';
import { sweepTraffic } from '../../infra/admin/traffic-store.js';
import { Clock } from '../../infra/clock.js';
import { sweepExpired } from '../../infra/identity/sweep.js';
import { describeError, type Logger } from '../../infra/logger.js';
import { removeErasedMail } from '../../infra/mail/outbox-files.js';
import { Database } from '../../infra/postgres/database.js';
import { sweepTelemetry } from '../../infra/telemetry/telemetry-store.js';
import { closeExpiredPlaygrounds } from '../console/playground-accounts.js';
import { PollingLoop } from '../platform/polling-loop.js';
import { LOGGER } from '../platform/tokens.js';
import { Settings } from '../settings/settings.js';

const POLL_MS = 250;
const SWEEP_MS = 10 * 60_000;

/** Removes what has outlived its time. A sweep that fails holds up no other. */
@Injectable()
export class Housekeeping implements OnApplicationBootstrap, OnApplicationShutdown {
  private loop: PollingLoop | undefined;
  private sweptAt = -Infinity;

  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly clock: Clock,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {}

  onApplicationBootstrap(): void {
    const step = (stopping: AbortSignal): Promise<boolean> => this.sweepIfDue(stopping);
    this.loop = new PollingLoop({ name: 'housekeeping', pollMs: POLL_MS, step }, this.logger);
  }

  async onApplicationShutdown(): Promise<void> {
    await this.loop?.stop();
  }

  private async sweepIfDue(stopping: AbortSignal): Promise<boolean> {
    const { database, settings, logger } = this;
    const now = this.clock.now();
    if (now - this.sweptAt < SWEEP_MS) return false;
    this.sweptAt = now;
    const sweeps: Record<string, () => Promise<unknown>> = {
      identity: () => sweepExpired(database.knex, now),
      telemetry: () => sweepTelemetry(database.knex, now),
      audit: () => sweepAudit(database, now),
      traffic: () => sweepTraffic(database, now),
      'error-queue': () => trimRejections(database, now),
      playgrounds: () => closeExpiredPlaygrounds(database.knex, now),
      // The worker that ran an erasure could reach only its own folder.
      'erased-mail': () => removeErasedMail(database, settings.dataDir),
    };
    for (const [sweep, run] of Object.entries(sweeps)) {
      if (stopping.aborted) break;
      await run().catch((error: unknown) =>
        logger.warn({ sweep, ...describeError(error) }, 'sweep failed'),
      );
    }
    return false;
  }
}
