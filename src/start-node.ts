import { randomBytes } from 'node:crypto';
import type { AddressInfo } from 'node:net';
import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import type { Clock } from '../infra/clock.js';
import { storedSecret } from '../infra/data-folder/stored-secret.js';
import type { Logger } from '../infra/logger.js';
import type { Database } from '../infra/postgres/database.js';
import { settleFact, type Fact } from '../infra/postgres/deployment-facts.js';
import { StartupError } from '../infra/startup-error.js';
import { createApp } from './http/create-app.js';
import { gracefulClose } from './http/graceful-close.js';
import { Cleanup } from './platform/cleanup.js';
import { openStores } from './platform/open-stores.js';
import { refuseOnOutage } from './platform/start-up-outage.js';
import type { Role, Settings } from './settings/settings.js';

export interface NodeOptions {
  readonly settings: Settings;
  readonly role: Role;
  readonly clock: Clock;
  readonly logger: Logger;
  /** Not a setting: the limits on exports and replays that run at once assume the default. */
  readonly poolSize?: number;
}

export interface RunningNode {
  readonly url: string;
  /** Where the generated admin token is. Undefined when a setting gives it. */
  readonly adminTokenPath: string | undefined;
  readonly notes: readonly string[];
  stop(): Promise<void>;
}

/** Opens the stores, checks that they belong together, and serves. */
export function startNode(options: NodeOptions): Promise<RunningNode> {
  const { settings, role, clock, logger, poolSize } = options;
  const cleanup = new Cleanup();
  const starting = cleanup.guard(async () => {
    const { database, log, leases, notes } = await openStores(settings, {
      logger,
      cleanup,
      poolSize,
    });

    const admin =
      settings.adminToken === undefined
        ? await storedSecret(settings.dataDir, 'admin-token')
        : { value: settings.adminToken, path: undefined };
    const secrets = {
      adminToken: admin.value,
      signing: settings.secret ?? (await sharedSecret(database, 'signing-secret')),
      pseudonyms: await sharedSecret(database, 'pseudonym-key'),
    };

    const drain = new AbortController();
    const platform = {
      settings,
      secrets,
      database,
      log,
      leases,
      clock,
      logger,
      draining: drain.signal,
    };
    const app = await createApp(platform, role);
    cleanup.add(gracefulClose(app, drain));
    const url = await listen(app, settings);
    return { url, adminTokenPath: admin.path, notes, stop: () => cleanup.run() };
  });
  return starting.catch((error: unknown) => refuseOnOutage(error, settings));
}

/** Kept in the database, so that every node has the same one and a backup carries it. */
function sharedSecret(database: Database, fact: Fact): Promise<string> {
  return settleFact(database, fact, randomBytes(32).toString('base64url'));
}

async function listen(app: NestFastifyApplication, { host, port }: Settings): Promise<string> {
  await app.init();
  try {
    await app.listen(port, host);
  } catch (error) {
    const { code, syscall } = error as NodeJS.ErrnoException;
    if (code === 'EADDRINUSE') {
      throw new StartupError(`Port ${port} on ${host} is in use. Stop what uses it, or set PORT.`);
    }
    if (code === 'EACCES')
      throw new StartupError(`This user may not listen on port ${port}. Set PORT.`);
    if (syscall === undefined) throw error;
    throw new StartupError(`HOST is ${host}, which this machine cannot listen on (${code}).`);
  }
  const bound = (app.getHttpServer().address() as AddressInfo).port;
  return `http://${host.includes(':') ? `[${host}]` : host}:${bound}`;
}
