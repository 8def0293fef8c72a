import { UnreadableSource, type CatalogFile } from '../../domain/catalog/import/catalog-file.js';
import type { ImportOptions } from '../../domain/catalog/import/decide-import.js';
import { readCatalogFile } from '../../infra/catalog-source/read-catalog-file.js';
import { readSource } from '../../infra/catalog-source/read-source.js';
import { systemClock } from '../../infra/clock.js';
import { StartupError } from '../../infra/startup-error.js';
import { HeadStore } from '../../projections/state/head-store.js';
import { toProblem } from '../http/problem.filter.js';
import { Cleanup } from '../platform/cleanup.js';
import { createLogger } from '../platform/create-logger.js';
import { Decisions } from '../platform/decisions.js';
import { openStores } from '../platform/open-stores.js';
import type { Settings } from '../settings/settings.js';
import { CatalogWriter } from './catalog-writer.js';
import { importCatalog, importReport, type ImportReport } from './import-catalog.js';

export interface RunOptions extends ImportOptions {
  readonly encoding?: string;
}

/** Imports from outside any node, straight into the log, where running nodes find it. */
export async function runImport(
  settings: Settings,
  location: string,
  options: RunOptions,
): Promise<ImportReport> {
  try {
    const file = readCatalogFile(await readSource(location), options.encoding);
    return await importIntoStores(settings, file, options);
  } catch (error) {
    if (!(error instanceof UnreadableSource)) throw error;
    const { code, message, place } = error;
    return importReport(options, { errors: [{ code, message, ...place }] });
  }
}

async function importIntoStores(
  settings: Settings,
  file: CatalogFile,
  options: ImportOptions,
): Promise<ImportReport> {
  // Standard output is the report's alone.
  const logger = createLogger(settings.logLevel === 'debug' ? 'debug' : 'error', process.stderr);
  const cleanup = new Cleanup();
  try {
    const { database, log } = await openStores(settings, { logger, cleanup, joinRunning: true });

    const decisions = new Decisions(settings, systemClock);
    const writer = new CatalogWriter(new HeadStore(database, log), decisions);
    return await importCatalog(writer, file, options).catch((error: unknown) => {
      const problem = toProblem(error, logger);
      if (problem.code !== 'UNAVAILABLE') throw error;
      throw new StartupError(`${problem.message} It is safe to run the import again.`);
    });
  } finally {
    await cleanup.run();
  }
}
