import type { Knex } from 'knex';
import type { ArchiveReader } from '../../infra/archive/archive-reader.js';
import { LOCKS } from '../../infra/postgres/advisory-locks.js';
import type { Database } from '../../infra/postgres/database.js';
import { readFact, type Fact } from '../../infra/postgres/deployment-facts.js';
import { KeptConnection } from '../../infra/postgres/kept-connection.js';
import { migrate } from '../../infra/postgres/migrate.js';
import { StartupError } from '../../infra/startup-error.js';
import { checkLogIdentity } from '../platform/check-deployment.js';
import { checkSameLog } from './check-same-log.js';
import { checkLogIsEmpty } from './check-target.js';
import type { Connection } from './connect.js';
import { FeedLoader } from './load-feed.js';
import { loadingMediaFiles } from './media-files.js';
import type { Progress } from './progress.js';
import { restoreDatabase } from './restore-database.js';
import { tableExists } from './table-shape.js';

const RESTORING: Fact = 'restoring';
/** Long enough for PostgreSQL to notice that a restore which was just killed has gone. */
const LOCK_PATIENCE_MS = 1_500;

/** Loads a verified archive into an empty deployment, or goes on where a run of it stopped. */
export function restore(
  target: Connection,
  archive: ArchiveReader,
  progress: Progress,
  closeDeleted: (trx: Knex.Transaction) => Promise<void>,
): Promise<void> {
  const { database, log } = target;
  return alone(database, async () => {
    const begun = await tableExists(database, 'deployment');
    const unfinished = begun ? await readFact(database, RESTORING) : undefined;
    const resuming = unfinished !== undefined;
    if (resuming && unfinished !== archive.trailer.sha256) {
      throw new StartupError(
        'A restore of another archive into this database has not finished. Run it again with that file, or restore into a new database and log.',
      );
    }
    if (resuming) {
      await migrate(database);
      await database.knex.transaction(closeDeleted);
    } else {
      await restoreDatabase(target, archive, progress('Tables'), closeDeleted);
    }

    // From here on the database is tied to this log, so a later run cannot go on in another.
    if ((await readFact(database, 'log')) === undefined) {
      await checkLogIsEmpty(target);
      await checkLogIdentity({ database, log, logIdentity: await log.identity() });
    } else {
      await checkSameLog(target);
    }
    const entries = loadingMediaFiles(archive.entries(progress('Events')), target.media);
    await new FeedLoader(database, log, resuming).load(entries);
    await database.rows({
      text: 'DELETE FROM handz.deployment WHERE key = $1',
      values: [RESTORING],
    });
  });
}

/** Two runs at once would each take the other's events for ones that lie above a marker. */
async function alone(database: Database, work: () => Promise<void>): Promise<void> {
  const connection = new KeptConnection(database.clientConfig, {});
  try {
    await connection.tried;
    await connection.rows(`SET lock_timeout = ${LOCK_PATIENCE_MS}`);
    const lock = "SELECT pg_advisory_lock($1, hashtext('restore'))";
    if ((await connection.rows(lock, [LOCKS.lease])) === undefined) {
      throw new StartupError('Another restore into this database is running. Wait for it.');
    }
    await work();
  } finally {
    await connection.close();
  }
}
