import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import { lockDataFolder } from '../../infra/data-folder/data-folder-lock.js';
import { errorCode } from '../../infra/data-folder/error-code.js';
import type { EventLog } from '../../infra/event-log/event-log.js';
import { PostgresEventLog } from '../../infra/event-log/postgres/postgres-event-log.js';
import type { Logger } from '../../infra/logger.js';
import { Database } from '../../infra/postgres/database.js';
import {
  runningEmbeddedUrl,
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
  readonly poolSize?: number;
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

/** Uses a running server's database. One whose owner was killed is taken over, and so is stopped. */
export async function joinOrStartEmbedded(
  dataDir: string,
  opening: Opening,
): Promise<{ url: string; note?: string }> {
  const url = await runningEmbeddedUrl(dataDir);
  if (url !== undefined) {
    const lock = await lockDataFolder(dataDir).catch((error: unknown) => {
      if (!(error instanceof StartupError)) throw error;
    });
    if (!lock) return { url };
    await lock.release();
  }
  return startEmbedded(dataDir, opening);
}

export function hasNoCluster(dataDir: string): Promise<boolean> {
  return stat(join(dataDir, 'postgres', 'PG_VERSION')).then(
    () => false,
    (error: unknown) => errorCode(error) !== 'EACCES',
  );
}

/** Whether opening the stores would create the database or its tables. Changes nothing. */
export async function isNewDeployment(
  { databaseUrl, dataDir }: Settings,
  opening: Opening,
): Promise<boolean> {
  if (databaseUrl === undefined) return hasNoCluster(dataDir);
  const database = await connectDatabase(databaseUrl, opening);
  const schemas = await database.rows({ text: `SELECT FROM pg_namespace WHERE nspname = 'handz'` });
  return schemas.length === 0;
}

export async function connectDatabase(
  url: string,
  { logger, cleanup, poolSize }: Opening,
): Promise<Database> {
  const database = new Database(url, logger, poolSize);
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
