import type { Counts, Entry } from '../../infra/archive/archive-format.js';
import { ArchiveWriter } from '../../infra/archive/archive-writer.js';
import type { Clock } from '../../infra/clock.js';
import type { Database } from '../../infra/postgres/database.js';
import { readFact } from '../../infra/postgres/deployment-facts.js';
import { appliedMigrations } from '../../infra/postgres/migrate.js';
import { StartupError } from '../../infra/startup-error.js';
import { readReactorCheckpoints } from '../../projections/runtime/reactor-checkpoints.js';
import { checkNoRestore } from '../platform/check-deployment.js';
import { VERSION } from '../version.js';
import { checkSameLog } from './check-same-log.js';
import type { Connection } from './connect.js';
import { dumpFeed } from './dump-feed.js';
import { BEGIN_DUMP, dumpTables } from './dump-tables.js';
import { dumpMediaFiles, holdMediaFiles } from './media-files.js';
import type { Progress } from './progress.js';
import { tableExists } from './table-shape.js';

export interface BackupOptions {
  readonly clock: Clock;
  readonly progress: Progress;
  readonly signal: AbortSignal;
}

/**
 * Writes an archive while nodes go on serving. The order of reading makes it consistent: no
 * checkpoint is past the events, and the tables are no older than them, so every stream has its user.
 */
export async function backUp(
  source: Connection,
  path: string,
  { clock, progress, signal }: BackupOptions,
): Promise<Counts> {
  const { database, log } = source;
  const migrations = await checkDeployment(database);
  await checkSameLog(source);
  const createdAt = new Date(clock.now()).toISOString();
  const archive = await ArchiveWriter.create(path, { release: VERSION, createdAt, migrations });
  const copy = async (batches: AsyncIterable<Entry[]>): Promise<void> => {
    for await (const entries of batches) {
      signal.throwIfAborted();
      await archive.write(entries);
    }
  };

  try {
    const hasReactors = await tableExists(database, 'reactor_checkpoints');
    const checkpoints = hasReactors ? await readReactorCheckpoints(database) : [];
    const end = await source.log.feedEnd();
    const showsErased = !source.logIsInDatabase;
    const ledger = (await tableExists(database, 'erasures')) ? database : undefined;
    await copy(dumpFeed({ log, checkpoints, end, showsErased, ledger }, progress('Events')));
    await database.transaction(async (snapshot) => {
      await holdMediaFiles(snapshot);
      await copy(dumpTables(snapshot, progress('Tables')));
      await copy(dumpMediaFiles({ snapshot, live: database, store: source.media }, progress));
    }, BEGIN_DUMP);
    if ((await appliedMigrations(database.knex)).length !== migrations.length) {
      throw new StartupError('The database was migrated during the backup. Run it again.');
    }
    return (await archive.finish()).counts;
  } finally {
    await archive.close();
  }
}

/** Wrong settings must not give an archive that looks whole and is empty. */
export async function checkDeployment(database: Database): Promise<string[]> {
  const migrations = await appliedMigrations(database.knex);
  if (migrations.length === 0 || (await readFact(database, 'log')) === undefined) {
    throw new StartupError(
      'There is no deployment in this database to back up. Set DATABASE_URL or HANDZ_DATA_DIR as the server has them.',
    );
  }
  await checkNoRestore({ database });
  return migrations;
}
