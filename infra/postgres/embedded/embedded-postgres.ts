import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import pg from 'pg';
import { inDataFolder } from '../../data-folder/data-folder.js';
import { errorCode } from '../../data-folder/error-code.js';
import { readSecret, storedSecret } from '../../data-folder/stored-secret.js';
import type { Logger } from '../../logger.js';
import { StartupError } from '../../startup-error.js';
import { accountFor, handOver } from './account.js';
import { install, packagedBinaries } from './binaries.js';
import { clusterExists, createCluster, openPathTo, removeDrafts, setPassword } from './cluster.js';
import { clusterTag, taggedProcesses } from './cluster-processes.js';
import { readPidFile } from './pid-file.js';
import { type Launch, type Postmaster, startPostmaster } from './postmaster.js';
import { connectionUrl, HOST, type Settings } from './settings.js';
import { supervise } from './supervisor.js';

const CLUSTER = 'postgres';
const PASSWORD = 'postgres-password';
const LOG = 'postgres.log';
const INVALID_PASSWORD = '28P01';

export interface EmbeddedPostgresOptions {
  dataDir: string;
  /** Told when PostgreSQL ends by itself and when it is back. */
  logger?: Logger;
  /** Further PostgreSQL settings. Those for durability, listening and logging are fixed. */
  settings?: Settings;
  /** Where to copy the programs if they cannot run from their package. */
  cacheDir?: string;
}

export interface EmbeddedPostgres {
  url: string;
  /** A sentence for the operator, when something is kept outside the data folder. */
  note?: string;
  stop(): Promise<void>;
}

/** The caller must hold the data folder's lock: a PostgreSQL found running there is stopped. */
export function startEmbeddedPostgres(options: EmbeddedPostgresOptions): Promise<EmbeddedPostgres> {
  return inDataFolder(options.dataDir, async (folder) => {
    const cluster = join(folder, CLUSTER);
    const binaries = await packagedBinaries();
    const exists = await clusterExists(cluster, binaries.version);
    const account = await accountFor(cluster);
    if (account) await openPathTo(folder);
    const installation = await install(binaries, account, options.cacheDir);
    const { value: password } = await storedSecret(folder, PASSWORD);

    await removeDrafts(installation, cluster);
    if (exists) await handOver(cluster, account);
    else await createCluster(installation, cluster, password);

    const plan: Plan = {
      installation,
      cluster,
      tag: await clusterTag(cluster),
      logPath: join(folder, LOG),
      settings: options.settings ?? {},
    };
    const { postmaster, launch } = await startWithPassword(plan, password);
    const note = `PostgreSQL cannot run from its package here, so it runs from a copy in ${installation.home}; its data stays in ${folder}.`;
    return {
      url: connectionUrl(launch.port, password),
      ...(installation.home === binaries.home ? {} : { note }),
      stop: supervise(postmaster, launch, options.logger),
    };
  });
}

/** The URL of the PostgreSQL that is running on this data folder, if any. Changes nothing. */
export async function runningEmbeddedUrl(dataDir: string): Promise<string | undefined> {
  const cluster = join(dataDir, CLUSTER);
  try {
    const state = await readPidFile(cluster);
    if (!state?.ready) return undefined;
    if (!(await taggedProcesses(await clusterTag(cluster))).includes(state.pid)) return undefined;
    const password = await readSecret(join(dataDir, PASSWORD));
    return password ? connectionUrl(state.port, password) : undefined;
  } catch (cause) {
    if (errorCode(cause) !== 'EACCES') throw cause;
    throw new StartupError(`Cannot read the data folder ${dataDir}: run this as its owner.`, {
      cause,
    });
  }
}

type Plan = Omit<Launch, 'port'>;

interface Started {
  postmaster: Postmaster;
  launch: Launch;
}

/** The password file is the authority, so losing or changing it never locks the data away. */
async function startWithPassword(plan: Plan, password: string): Promise<Started> {
  const started = await startOnFreePort(plan);
  const refusal = await tryLogin(connectionUrl(started.launch.port, password));
  if (refusal === undefined) return started;
  await started.postmaster.stop();
  if (errorCode(refusal) !== INVALID_PASSWORD) {
    throw new StartupError(`The PostgreSQL in ${plan.cluster} refused a login: ${refusal.message}`);
  }
  await setPassword(plan.installation, plan.cluster, password);
  return startOnFreePort(plan);
}

/** Another process can take the port between our look and PostgreSQL's, so a failure is retried. */
async function startOnFreePort(plan: Plan, retries = 2): Promise<Started> {
  const launch = { ...plan, port: await freePort() };
  try {
    return { postmaster: await startPostmaster(launch), launch };
  } catch (error) {
    if (retries === 0) throw error;
    return startOnFreePort(plan, retries - 1);
  }
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, HOST);
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

async function tryLogin(url: string): Promise<Error | undefined> {
  const client = new pg.Client({ connectionString: url, ssl: false });
  client.on('error', () => undefined);
  try {
    await client.connect();
    return undefined;
  } catch (error) {
    return error as Error;
  } finally {
    await client.end();
  }
}
