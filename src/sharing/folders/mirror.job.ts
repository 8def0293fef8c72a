import { Inject, Injectable } from '@nestjs/common';
import { Clock } from '../../../infra/clock.js';
import type { EventLog } from '../../../infra/event-log/event-log.js';
import type { Logger } from '../../../infra/logger.js';
import { Database } from '../../../infra/postgres/database.js';
import { PostgresSharePairs } from '../../../infra/sharing/share-pairs.js';
import { ReactorJob } from '../../../projections/runtime/reactor-job.js';
import { HeadStore } from '../../../projections/state/head-store.js';
import { PurgeSteps } from '../../accounts/erasure/purge-steps.js';
import { Decisions } from '../../platform/decisions.js';
import { EVENT_LOG, LOGGER } from '../../platform/tokens.js';
import { MirrorReactor } from './mirror.reactor.js';

/** The feed and the backlog take turns under one lease, so that neither can overtake the other. */
@Injectable()
export class MirrorJob extends ReactorJob {
  private readonly mirror: MirrorReactor;

  constructor(
    database: Database,
    @Inject(EVENT_LOG) log: EventLog,
    heads: HeadStore,
    decisions: Decisions,
    clock: Clock,
    steps: PurgeSteps,
    @Inject(LOGGER) logger: Logger,
  ) {
    const pairs = new PostgresSharePairs(database);
    const mirror = new MirrorReactor({ heads, decisions, pairs, clock, logger });
    super(mirror, database, log);
    this.mirror = mirror;
    // A stream that was deleted on the log's server gets no ACCOUNT_ERASED to end its shares.
    steps.register('shared-folders', async (userId) => pairs.mark(await pairs.involving([userId])));
  }

  override async step(stopping?: AbortSignal): Promise<boolean> {
    const behind = await super.step(stopping);
    return (await this.mirror.workOffBacklog()) || behind;
  }
}
