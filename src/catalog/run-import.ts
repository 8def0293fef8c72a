import { CATALOG_STREAM } from '../../domain/catalog/catalog-stream.js';
import { UnreadableSource, type CatalogFile } from '../../domain/catalog/import/catalog-file.js';
import type { ImportOptions } from '../../domain/catalog/import/decide-import.js';
import { emptyCatalog } from '../../domain/catalog/import/empty-catalog.js';
import { readCatalogFile } from '../../infra/catalog-source/read-catalog-file.js';
import { readSource } from '../../infra/catalog-source/read-source.js';
import { systemClock } from '../../infra/clock.js';
import { StartupError } from '../../infra/startup-error.js';
import { HeadStore } from '../../projections/state/head-store.js';
import { auditCommand } from '../admin/audit/command-audit.js';
import { toProblem } from '../http/problem.filter.js';
import { Cleanup } from '../platform/cleanup.js';
import { isNewDeployment, type Opening } from '../platform/connections.js';
import { createLogger } from '../platform/create-logger.js';
import { Decisions } from '../platform/decisions.js';
import { openStores } from '../platform/open-stores.js';
import type { Settings } from '../settings/settings.js';
import { CatalogWriter } from './catalog-writer.js';
import {
  importCatalog,
  importReport,
  type ImportReport,
  type ImportWriter,
} from './import-catalog.js';

export interface RunOptions extends ImportOptions {
  readonly encoding?: string;
}

const WRONG_PLACE =
  'If you meant an existing one, set HANDZ_DATA_DIR or DATABASE_URL as the server has them.';

interface Run {
  readonly settings: Settings;
  readonly file: CatalogFile;
  readonly options: ImportOptions;
  readonly signal: AbortSignal;
}

/** Imports from outside any node, straight into the log, where running nodes find it. */
export async function runImport(
  settings: Settings,
  location: string,
  options: RunOptions,
  signal: AbortSignal,
): Promise<ImportReport> {
  // Standard output is the report's alone.
  const logger = createLogger(settings.logLevel === 'debug' ? 'debug' : 'error', process.stderr);
  const cleanup = new Cleanup();
  const { catalogSource: scheduled } = settings;
  const encoding =
    options.encoding ?? (scheduled?.location === location ? scheduled.encoding : undefined);
  try {
    signal.throwIfAborted();
    const file = readCatalogFile(await readSource(location, { signal }), encoding);
    const isNew = await isNewDeployment(settings, { logger, cleanup });
    const run = { settings, file, options, signal };
    return await (isNew ? importIntoNew : importIntoStores)(run, { logger, cleanup });
  } catch (error) {
    signal.throwIfAborted();
    if (!(error instanceof UnreadableSource)) throw error;
    const { code, message, place } = error;
    return importReport(options, { errors: [{ code, message, ...place }] });
  } finally {
    await cleanup.run();
  }
}

/** The file is tried in memory first, so that neither a dry run nor a bad file creates anything. */
async function importIntoNew(run: Run, opening: Opening): Promise<ImportReport> {
  const { settings, file, options, signal } = run;
  const author = { userId: CATALOG_STREAM, deviceId: null };
  const context = new Decisions(settings, systemClock).context(emptyCatalog(), author);
  const inMemory: ImportWriter = { write: (decide) => Promise.resolve(decide(context)) };
  const trial = await importCatalog(inMemory, file, { ...options, dryRun: true }, signal);

  const place =
    settings.databaseUrl === undefined ? settings.dataDir : 'the database in DATABASE_URL';
  const noting = (report: ImportReport, note: string): ImportReport =>
    importReport(options, { ...report, notes: [...report.notes, `${note} ${WRONG_PLACE}`] });
  if (options.dryRun || !trial.ok) {
    const note = `There is no deployment in ${place}, so the file was checked against an empty catalog.`;
    return noting(trial, note);
  }
  return noting(await importIntoStores(run, opening), `Created a new deployment in ${place}.`);
}

async function importIntoStores(
  { settings, file, options, signal }: Run,
  opening: Opening,
): Promise<ImportReport> {
  const { database, log } = await openStores(settings, { ...opening, joinRunning: true });
  const decisions = new Decisions(settings, systemClock);
  const writer = new CatalogWriter(new HeadStore(database, log), decisions);
  const report = await importCatalog(writer, file, options, signal).catch((error: unknown) => {
    signal.throwIfAborted();
    const problem = toProblem(error, opening.logger);
    if (problem.code !== 'UNAVAILABLE') throw error;
    throw new StartupError(`${problem.message} It is safe to run the import again.`);
  });
  const { ok, dryRun, created, updated, deleted } = report;
  if (ok && !dryRun) {
    await auditCommand(
      database,
      'catalog import',
      { created, updated, deleted },
      systemClock.now(),
    );
  }
  return report;
}
