import { Inject, Injectable } from '@nestjs/common';
import { gateHitEntries, type Sender } from '../../domain/analytics/telemetry-entry.js';
import type { OpResult } from '../../domain/sync/op.js';
import { Clock } from '../../infra/clock.js';
import { describeError, type Logger } from '../../infra/logger.js';
import { Database } from '../../infra/postgres/database.js';
import { addTelemetry } from '../../infra/telemetry/telemetry-store.js';
import { RateLimiter } from '../http/rate-limiter.js';
import { LOGGER } from '../platform/tokens.js';

/** For each user, so that a script which pushes against a cap cannot fill the table. */
const KEPT = { burst: 100, perSecond: 100 / 3_600 };

/** A refused op appends nothing, so its gate is noted beside the log. */
@Injectable()
export class GateHits {
  private readonly limiter: RateLimiter;

  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {
    this.limiter = new RateLimiter(KEPT, clock);
  }

  /** It never fails the push, and costs nothing when no gate was closed. */
  async note(sender: Sender, results: readonly OpResult[]): Promise<void> {
    const entries = gateHitEntries(sender, results, this.clock.now()).filter(
      () => this.limiter.take(sender.userId) === 0,
    );
    await addTelemetry(this.database.knex, entries).catch((error: unknown) =>
      this.logger.warn(describeError(error), 'gate hits were not noted'),
    );
  }
}
