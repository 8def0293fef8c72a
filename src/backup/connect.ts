import type { EventLog } from '../../infra/event-log/event-log.js';
import type { MediaStore } from '../../infra/media/media-store.js';
import { openMediaStore } from '../../infra/media/open-media-store.js';
import type { Database } from '../../infra/postgres/database.js';
import { checkServer } from '../../infra/postgres/migrate.js';
import { StartupError } from '../../infra/startup-error.js';
import type { Cleanup } from '../platform/cleanup.js';
import { createLogger } from '../platform/create-logger.js';
import {
  connectDatabase,
  hasNoCluster,
  joinOrStartEmbedded,
  openLog,
  startEmbedded,
} from '../platform/connections.js';
import type { Settings } from '../settings/settings.js';

/** What goes wrong ends the command with one line, so there is nothing to log. */
const logger = createLogger('silent');

/** Unlike a node's stores these are not migrated: older nodes may be running on them. */
export interface Connection {
  readonly database: Database;
  readonly log: EventLog;
  readonly logIsInDatabase: boolean;
  readonly media: MediaStore;
}

/** Joins the embedded database of a running server, and never creates one. */
export async function connectToSource(settings: Settings, cleanup: Cleanup): Promise<Connection> {
  const { dataDir, databaseUrl } = settings;
  if (databaseUrl === undefined && (await hasNoCluster(dataDir))) {
    throw new StartupError(
      `There is no deployment in ${dataDir} to back up. Set HANDZ_DATA_DIR or DATABASE_URL as the server has them.`,
    );
  }
  const url = databaseUrl ?? (await joinOrStartEmbedded(dataDir, { logger, cleanup })).url;
  return connect(url, settings, cleanup);
}

/** Creates the embedded database if need be, and is refused one that a server is using. */
export async function connectToTarget(settings: Settings, cleanup: Cleanup): Promise<Connection> {
  const url =
    settings.databaseUrl ?? (await startEmbedded(settings.dataDir, { logger, cleanup })).url;
  return connect(url, settings, cleanup);
}

async function connect(url: string, settings: Settings, cleanup: Cleanup): Promise<Connection> {
  const database = await connectDatabase(url, { logger, cleanup });
  await checkServer(database);
  const log = await openLog(settings, database, { logger, cleanup });
  const logIsInDatabase = settings.eventStore === undefined;
  // Finds a wrong password or certificate at once, and writes nothing.
  if (!logIsInDatabase) await log.feedEnd();
  const media = openMediaStore(settings);
  cleanup.add(() => Promise.resolve(media.close()));
  return { database, log, logIsInDatabase, media };
}
