import { UnreadableSource } from '../../domain/catalog/import/catalog-file.js';
import { MINUTE_MS } from '../../domain/time/calendar.js';
import { isEncoding } from '../../infra/catalog-source/decode-file.js';
import { readCatalogFile } from '../../infra/catalog-source/read-catalog-file.js';
import { readSource } from '../../infra/catalog-source/read-source.js';
import type { Clock } from '../../infra/clock.js';
import { describeError, type LogFields, type Logger } from '../../infra/logger.js';
import { StartupError } from '../../infra/startup-error.js';
import type { Job } from '../../infra/worker-loop.js';
import type { CatalogSource } from '../settings/settings.js';
import type { CatalogWriter } from './catalog-writer.js';
import { importCatalog } from './import-catalog.js';

const LOGGED_ERRORS = 10;

export interface RefreshParts {
  readonly writer: CatalogWriter;
  readonly clock: Clock;
  readonly logger: Logger;
  readonly stopping: AbortSignal;
}

/** The schedule is not stored: a node that takes over imports at once, and a repeat is harmless. */
export class RefreshJob implements Job {
  readonly name = 'catalog-refresh';
  readonly gatherMs = 500;
  private dueAt = -Infinity;
  private failures = 0;

  constructor(
    private readonly source: CatalogSource,
    private readonly parts: RefreshParts,
  ) {
    // Checked here and not with the other settings, which would make every start load the code pages.
    if (source.encoding !== undefined && !isEncoding(source.encoding)) {
      throw new StartupError('HANDZ_CATALOG_ENCODING must name an encoding, such as windows-1251.');
    }
  }

  async step(): Promise<boolean> {
    const { clock, logger, stopping } = this.parts;
    if (clock.now() < this.dueAt || stopping.aborted) return false;
    const failure = await this.refresh().catch(describeFailure);
    const { refreshMinutes } = this.source;
    this.failures = failure === undefined ? 0 : this.failures + 1;
    const minutes = failure ? Math.min(refreshMinutes, 2 ** (this.failures - 1)) : refreshMinutes;
    this.dueAt = clock.now() + minutes * MINUTE_MS;
    if (failure && !stopping.aborted) {
      logger.warn({ ...failure, retryMinutes: minutes }, 'catalog refresh failed');
    }
    return false;
  }

  /** Gives what may be logged of a failure. Messages and paths can quote the file, so not those. */
  private async refresh(): Promise<LogFields | undefined> {
    const { writer, logger, stopping } = this.parts;
    const { location, encoding } = this.source;
    const file = readCatalogFile(await readSource(location, { signal: stopping }), encoding);
    const { ok, created, updated, unchanged, notes, errors } = await importCatalog(
      writer,
      file,
      {},
    );
    const noteCount = notes.length;
    if (ok)
      return void logger.info({ created, updated, unchanged, noteCount }, 'catalog refreshed');
    const first = errors.slice(0, LOGGED_ERRORS);
    return {
      noteCount,
      errorCount: errors.length,
      errors: first.map(({ code, row, column }) => ({ code, row, column })),
    };
  }
}

function describeFailure(error: unknown): LogFields {
  if (!(error instanceof UnreadableSource)) return describeError(error);
  return { errorCount: 1, errors: [{ code: error.code, ...error.place }], reason: error.message };
}
