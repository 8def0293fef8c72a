import { Inject, Injectable } from '@nestjs/common';
import { DAY_MS } from '../../../domain/time/calendar.js';
import { Clock } from '../../../infra/clock.js';
import { claimRevocation, removeRevocation } from '../../../infra/identity/revocation-queue.js';
import { describeError, type Logger } from '../../../infra/logger.js';
import { Database } from '../../../infra/postgres/database.js';
import { LOGGER } from '../../platform/tokens.js';
import { Providers } from '../providers/providers.js';

const RETRY_MS = 5 * 60_000;
const GIVE_UP_MS = 3 * DAY_MS;

/** Tells Apple of deleted accounts, apart from the erasure, which an outage there must not hold. */
@Injectable()
export class AppleRevocations {
  constructor(
    private readonly database: Database,
    private readonly providers: Providers,
    private readonly clock: Clock,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {}

  /** True if more may be due. */
  async revokeDue(): Promise<boolean> {
    const { knex } = this.database;
    const now = this.clock.now();
    const due = await claimRevocation(knex, now, now + RETRY_MS);
    if (due === undefined) return false;
    const failure = await this.providers
      .revokeGrant(due)
      .then(
        (revoked) => (revoked ? undefined : { missing: 'APPLE_SIGN_IN_KEY_FILE' }),
        describeError,
      );
    if (failure !== undefined && now - +due.queuedAt < GIVE_UP_MS) {
      this.logger.warn(failure, "Apple's token not revoked; retrying");
      return true;
    }
    if (failure !== undefined) this.logger.error(failure, "Apple's token not revoked; given up");
    await removeRevocation(knex, due.id);
    return true;
  }
}
