import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import { errorCode } from '../../infra/data-folder/error-code.js';
import type { EventLog } from '../../infra/event-log/event-log.js';
import type { Database } from '../../infra/postgres/database.js';
import { runningEmbeddedUrl } from '../../infra/postgres/embedded/embedded-postgres.js';
import { checkServer } from '../../infra/postgres/migrate.js';
import { StartupError } from '../../infra/startup-error.js';
import type { Cleanup } from '../platform/cleanup.js';
import { createLogger } from '../platform/create-logger.js';
import { connectDatabase, openLog, startEmbedded } from '../platform/connections.js';
import type { Settings } from '../settings/settings.js';

/** What goes wrong ends the command with one line, so there is nothing to log. */
const logger = createLogger('silent');

/** Unlike a node's stores these are not migrated: older nodes may be running on them. */
export interface Connection {
  readonly database: Database;
  readonly log: EventLog;
  readonly logIsInDatabase: boolean;
}

/** Joins the embedded database of a running server, and never creates one. */
export async function connectToSource(settings: Settings, cleanup: Cleanup): Promise<Connection> {
  const { dataDir } = settings;
  const url = settings.databaseUrl ?? (await runningEmbeddedUrl(dataDir));
  if (url === undefined && (await hasNoCluster(dataDir))) {
    throw new StartupError(
      `There is no deployment in ${dataDir} to back up. Set HANDZ_DATA_DIR or DATABASE_URL as the server has them.`,
    );
  }
  return connect(url ?? (await startEmbedded(dataDir, { logger, cleanup })).url, settings, cleanup);
}

/** Creates the embedded database if need be, and is refused one that a server is using. */
export async function connectToTarget(settings: Settings, cleanup: Cleanup): Promise<Connection> {
  const url =
    settings.databaseUrl ?? (await startEmbedded(settings.dataDir, { logger, cleanup })).url;
  return connect(url, settings, cleanup);
}

function hasNoCluster(dataDir: string): Promise<boolean> {
  return stat(join(dataDir, 'postgres', 'PG_VERSION')).then(
    () => false,
    (error: unknown) => errorCode(error) !== 'EACCES',
  );
}

async function connect(url: string, settings: Settings, cleanup: Cleanup): Promise<Connection> {
  const database = await connectDatabase(url, { logger, cleanup });
  await checkServer(database);
  const log = await openLog(settings, database, { logger, cleanup });
  const logIsInDatabase = settings.eventStore === undefined;
  // Finds a wrong password or certificate at once, and writes nothing.
  if (!logIsInDatabase) await log.feedEnd();
  return { database, log, logIsInDatabase };
}
