import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import { eventStoreFeedEnd, postgresFeedEnd } from '../../infra/archive/feed-end.js';
import { lockDataFolder } from '../../infra/data-folder/data-folder-lock.js';
import { errorCode } from '../../infra/data-folder/error-code.js';
import type { EventLog, Position } from '../../infra/event-log/event-log.js';
import { PostgresEventLog } from '../../infra/event-log/postgres/postgres-event-log.js';
import { Database } from '../../infra/postgres/database.js';
import {
  runningEmbeddedUrl,
  startEmbeddedPostgres,
} from '../../infra/postgres/embedded/embedded-postgres.js';
import { checkServer } from '../../infra/postgres/migrate.js';
import { StartupError } from '../../infra/startup-error.js';
import type { Cleanup } from '../platform/cleanup.js';
import { createLogger } from '../platform/create-logger.js';
import type { Settings } from '../settings/settings.js';

/** What goes wrong ends the command with one line, so there is nothing to log. */
const logger = createLogger('silent');

/** Unlike a node's stores these are not migrated: older nodes may be running on them. */
export interface Connection {
  readonly database: Database;
  readonly log: EventLog;
  readonly logIsInDatabase: boolean;
  feedEnd(): Promise<Position>;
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
  return connect(url ?? (await startEmbedded(dataDir, cleanup)), settings, cleanup);
}

/** Creates the embedded database if need be, and is refused one that a server is using. */
export async function connectToTarget(settings: Settings, cleanup: Cleanup): Promise<Connection> {
  const url = settings.databaseUrl ?? (await startEmbedded(settings.dataDir, cleanup));
  return connect(url, settings, cleanup);
}

function hasNoCluster(dataDir: string): Promise<boolean> {
  return stat(join(dataDir, 'postgres', 'PG_VERSION')).then(
    () => false,
    (error: unknown) => errorCode(error) !== 'EACCES',
  );
}

async function startEmbedded(dataDir: string, cleanup: Cleanup): Promise<string> {
  const lock = await lockDataFolder(dataDir);
  cleanup.add(() => lock.release());
  const embedded = await startEmbeddedPostgres({ dataDir });
  cleanup.add(() => embedded.stop());
  return embedded.url;
}

async function connect(
  url: string,
  { eventStore }: Settings,
  cleanup: Cleanup,
): Promise<Connection> {
  const database = new Database(url, logger);
  cleanup.add(() => database.close());
  await database.rows({ text: 'SELECT 1' }).catch((error: Error) => {
    const reason = error.message.split('\n')[0] || (errorCode(error) ?? 'no answer');
    throw new StartupError(`Cannot connect to the database in DATABASE_URL: ${reason}.`);
  });
  await checkServer(database);

  if (eventStore === undefined) {
    const log = new PostgresEventLog(database);
    cleanup.add(() => log.close());
    return { database, log, logIsInDatabase: true, feedEnd: () => postgresFeedEnd(database) };
  }
  const { EventStoreEventLog } =
    await import('../../infra/event-log/eventstore/eventstore-event-log.js');
  const log = new EventStoreEventLog({ ...eventStore, logger });
  cleanup.add(() => log.close());
  // This is the call that names a wrong password or certificate.
  await log.identity();
  const feedEnd = (): Promise<Position> => eventStoreFeedEnd(eventStore.url, logger);
  return { database, log, logIsInDatabase: false, feedEnd };
}
