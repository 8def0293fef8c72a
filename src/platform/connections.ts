import { lockDataFolder } from '../../infra/data-folder/data-folder-lock.js';
import type { EventLog } from '../../infra/event-log/event-log.js';
import { PostgresEventLog } from '../../infra/event-log/postgres/postgres-event-log.js';
import type { Logger } from '../../infra/logger.js';
import { Database } from '../../infra/postgres/database.js';
import {
  startEmbeddedPostgres,
  type EmbeddedPostgres,
} from '../../infra/postgres/embedded/embedded-postgres.js';
import { sqlState } from '../../infra/postgres/postgres-errors.js';
import { StartupError } from '../../infra/startup-error.js';
import type { Settings } from '../settings/settings.js';
import type { Cleanup } from './cleanup.js';

/** Whatever is opened is added to `cleanup`. */
export interface Opening {
  readonly logger: Logger;
  readonly cleanup: Cleanup;
}

export async function startEmbedded(
  dataDir: string,
  { logger, cleanup }: Opening,
): Promise<EmbeddedPostgres> {
  const lock = await lockDataFolder(dataDir);
  cleanup.add(() => lock.release());
  const embedded = await startEmbeddedPostgres({ dataDir, logger });
  cleanup.add(() => embedded.stop());
  return embedded;
}

export async function connectDatabase(
  url: string,
  { logger, cleanup }: Opening,
): Promise<Database> {
  const database = new Database(url, logger);
  cleanup.add(() => database.close());
  await database.rows({ text: 'SELECT 1' }).catch((error: Error) => {
    const reason = error.message.split('\n')[0] || (sqlState(error) ?? 'no answer');
    throw new StartupError(`Cannot connect to the database in DATABASE_URL: ${reason}.`);
  });
  return database;
}

export async function openLog(
  { eventStore }: Settings,
  database: Database,
  { logger, cleanup }: Opening,
): Promise<EventLog> {
  let log: EventLog;
  if (eventStore === undefined) {
    log = new PostgresEventLog(database);
  } else {
    // It loads gRPC, which a deployment without it should not pay for.
    const adapter = await import('../../infra/event-log/eventstore/eventstore-event-log.js');
    log = new adapter.EventStoreEventLog({ ...eventStore, logger });
  }
  cleanup.add(() => log.close());
  return log;
}
