import { lockDataFolder } from '../../infra/data-folder/data-folder-lock.js';
import { LogUnavailableError, type EventLog } from '../../infra/event-log/event-log.js';
import { PostgresEventLog } from '../../infra/event-log/postgres/postgres-event-log.js';
import type { Logger } from '../../infra/logger.js';
import { Database } from '../../infra/postgres/database.js';
import {
  runningEmbeddedUrl,
  startEmbeddedPostgres,
} from '../../infra/postgres/embedded/embedded-postgres.js';
import { migrate } from '../../infra/postgres/migrate.js';
import { sqlState } from '../../infra/postgres/postgres-errors.js';
import { StartupError } from '../../infra/startup-error.js';
import type { Settings } from '../settings/settings.js';
import type { Cleanup } from './cleanup.js';

const NO_PRIVILEGE = '42501';

export interface Stores {
  readonly database: Database;
  readonly log: EventLog;
  readonly logIdentity: string;
  /** Sentences for the operator. */
  readonly notes: readonly string[];
}

export interface StoreOptions {
  readonly logger: Logger;
  readonly cleanup: Cleanup;
  /** Use the embedded database of a server that is running, in place of starting one. */
  readonly joinRunning?: boolean;
}

/** Connects to the database and the log, starting and migrating what needs it. */
export async function openStores(settings: Settings, options: StoreOptions): Promise<Stores> {
  const { logger, cleanup } = options;
  const notes: string[] = [];
  const url = settings.databaseUrl ?? (await embeddedUrl(settings, options, notes));
  const database = new Database(url, logger);
  cleanup.add(() => database.close());
  await database.rows({ text: 'SELECT 1' }).catch((error: unknown) => {
    throw new StartupError(`Cannot connect to the database in DATABASE_URL: ${reasonOf(error)}.`);
  });
  await migrate(database).catch((error: unknown) => {
    if (sqlState(error) !== NO_PRIVILEGE) throw error;
    throw new StartupError('The role in DATABASE_URL needs the CREATE privilege on its database.');
  });

  const log = await openLog(settings, database, logger);
  cleanup.add(() => log.close());
  const logIdentity = await log.identity().catch((error: unknown) => {
    if (!(error instanceof LogUnavailableError)) throw error;
    throw new StartupError('Cannot reach the EventStoreDB server in EVENTSTORE_URL.');
  });
  return { database, log, logIdentity, notes };
}

async function embeddedUrl(
  { dataDir }: Settings,
  { logger, cleanup, joinRunning }: StoreOptions,
  notes: string[],
): Promise<string> {
  const running = joinRunning ? await runningEmbeddedUrl(dataDir) : undefined;
  if (running !== undefined) return running;
  const lock = await lockDataFolder(dataDir);
  cleanup.add(() => lock.release());
  const embedded = await startEmbeddedPostgres({ dataDir, logger });
  cleanup.add(() => embedded.stop());
  if (embedded.note !== undefined) notes.push(embedded.note);
  return embedded.url;
}

async function openLog(
  { eventStore }: Settings,
  database: Database,
  logger: Logger,
): Promise<EventLog> {
  if (eventStore === undefined) return new PostgresEventLog(database);
  // Its client loads gRPC and a native addon, which a deployment without it should not pay for.
  const { EventStoreEventLog } =
    await import('../../infra/event-log/eventstore/eventstore-event-log.js');
  return new EventStoreEventLog({ ...eventStore, logger });
}

function reasonOf(error: unknown): string {
  return (error as Error).message.split('\n')[0] || (sqlState(error) ?? 'no answer');
}
