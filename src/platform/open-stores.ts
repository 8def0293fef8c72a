import { Leases } from '../../infra/postgres/leases.js';
import { migrate } from '../../infra/postgres/migrate.js';
import { sqlState } from '../../infra/postgres/postgres-errors.js';
import { StartupError } from '../../infra/startup-error.js';
import { PROJECTIONS } from '../../projections/projections.js';
import { installProjection } from '../../projections/runtime/projection-tables.js';
import type { Settings } from '../settings/settings.js';
import {
  checkCheckpoints,
  checkLogIdentity,
  checkNoRestore,
  type Stores,
} from './check-deployment.js';
import {
  connectDatabase,
  joinOrStartEmbedded,
  openLog,
  startEmbedded,
  type Opening,
} from './connections.js';
import { refuseOnOutage } from './start-up-outage.js';

const NO_PRIVILEGE = '42501';

export interface OpenStores extends Stores {
  readonly leases: Leases;
  /** Sentences for the operator. */
  readonly notes: readonly string[];
}

export interface StoreOptions extends Opening {
  /** Use the embedded database of a server that is running, in place of starting one. */
  readonly joinRunning?: boolean;
}

/** Joins a deployment as one of its nodes: connects, migrates, and checks that its parts match. */
export async function openStores(settings: Settings, options: StoreOptions): Promise<OpenStores> {
  const { url, note } = await locateDatabase(settings, options);
  const database = await connectDatabase(url, options);
  await migrate(database).catch((error: unknown) => {
    if (sqlState(error) !== NO_PRIVILEGE) throw error;
    throw new StartupError('The role in DATABASE_URL needs the CREATE privilege on its database.');
  });
  const log = await openLog(settings, database, options);
  const leases = new Leases(database);
  options.cleanup.add(() => leases.close());
  // From here on, a restore refuses to start.
  await leases.present();

  try {
    const stores = { database, log, logIdentity: await log.identity() };
    await checkNoRestore(stores);
    await checkLogIdentity(stores);
    await checkCheckpoints(stores);
    for (const projection of PROJECTIONS) await installProjection(database, projection);
    return { ...stores, leases, notes: note === undefined ? [] : [note] };
  } catch (error) {
    return refuseOnOutage(error, settings);
  }
}

async function locateDatabase(
  { databaseUrl, dataDir }: Settings,
  options: StoreOptions,
): Promise<{ url: string; note?: string }> {
  if (databaseUrl !== undefined) return { url: databaseUrl };
  return (options.joinRunning ? joinOrStartEmbedded : startEmbedded)(dataDir, options);
}
