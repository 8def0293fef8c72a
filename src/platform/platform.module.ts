import { Module, type DynamicModule, type Provider } from '@nestjs/common';
import { Clock } from '../../infra/clock.js';
import type { EventLog } from '../../infra/event-log/event-log.js';
import type { Logger } from '../../infra/logger.js';
import { Database } from '../../infra/postgres/database.js';
import { Leases } from '../../infra/postgres/leases.js';
import { HeadStore } from '../../projections/state/head-store.js';
import { UserLocales } from '../http/user-locales.js';
import { Settings } from '../settings/settings.js';
import { Decisions } from './decisions.js';
import { OpFacts } from './op-facts.js';
import { ReadBarrier } from './read-barrier.js';
import { EVENT_LOG, LOGGER, Secrets } from './tokens.js';

/** The outside world, as the app sees it. Whoever builds the app opens and closes these. */
export interface Platform {
  readonly settings: Settings;
  readonly secrets: Secrets;
  readonly database: Database;
  readonly log: EventLog;
  readonly leases: Leases;
  readonly clock: Clock;
  readonly logger: Logger;
  /** Aborted when the node starts to shut down. */
  readonly draining: AbortSignal;
}

@Module({})
export class PlatformModule {
  static of(platform: Platform): DynamicModule {
    const providers: Provider[] = [
      { provide: Settings, useValue: platform.settings },
      { provide: Secrets, useValue: platform.secrets },
      { provide: Database, useValue: platform.database },
      { provide: EVENT_LOG, useValue: platform.log },
      { provide: Leases, useValue: platform.leases },
      { provide: Clock, useValue: platform.clock },
      { provide: LOGGER, useValue: platform.logger },
      { provide: AbortSignal, useValue: platform.draining },
      { provide: HeadStore, useValue: new HeadStore(platform.database, platform.log) },
      Decisions,
      OpFacts,
      ReadBarrier,
      UserLocales,
    ];
    return { module: PlatformModule, global: true, providers, exports: providers };
  }
}
