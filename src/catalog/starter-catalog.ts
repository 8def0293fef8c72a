import { Inject, Injectable } from '@nestjs/common';
import { CATALOG_STREAM } from '../../domain/catalog/catalog-stream.js';
import { decideSeed, starterOps } from '../../domain/catalog/starter-set.js';
import type { EventLog } from '../../infra/event-log/event-log.js';
import { describeError, type Logger } from '../../infra/logger.js';
import { EVENT_LOG, LOGGER } from '../platform/tokens.js';
import { Settings } from '../settings/settings.js';
import { CatalogWriter } from './catalog-writer.js';

/** Seeds at first use, so that a deployment which was only started is still empty for a restore. */
@Injectable()
export class StarterCatalog {
  private seeding: Promise<void> | undefined;

  constructor(
    private readonly settings: Settings,
    private readonly writer: CatalogWriter,
    @Inject(EVENT_LOG) private readonly log: EventLog,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {}

  ensure(): Promise<void> {
    return (this.seeding ??= this.seed().catch((error: unknown) => {
      this.seeding = undefined;
      throw error;
    }));
  }

  /** For a caller that can do without the catalog. The next use tries again. */
  ensureIfPossible(): Promise<void> {
    return this.ensure().catch((error: unknown) =>
      this.logger.warn(describeError(error), 'starter catalog not seeded'),
    );
  }

  private async seed(): Promise<void> {
    if (!this.settings.starterCatalog || (await this.log.head(CATALOG_STREAM)).oplogId > 0) return;
    await this.writer.write(decideSeed, starterOps());
  }
}
