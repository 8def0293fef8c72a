import { type ChildProcess, fork } from 'node:child_process';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { startSharedEventStore } from './eventstore/shared-server.ts';

declare global {
  var postgresHost: ChildProcess | undefined;
}

/** Jest does not map `.js` imports to sources here, so a child process loads them instead. */
export default async function globalSetup(_: unknown, project: { rootDir: string }): Promise<void> {
  await Promise.all([startSharedEventStore(project.rootDir), startPostgres(project)]);
}

async function startPostgres(project: { rootDir: string }): Promise<void> {
  if (process.env.HANDZ_TEST_DATABASE_URL) return;
  const support = join(project.rootDir, 'test', 'support');
  const host = fork(join(support, 'postgres-host.ts'), {
    execArgv: ['--import', pathToFileURL(join(support, 'typescript-hooks.js')).href],
    // Ctrl-C must leave it alive to clean up.
    detached: true,
  });
  globalThis.postgresHost = host;
  process.env.HANDZ_TEST_DATABASE_URL = await new Promise<string>((resolve, reject) => {
    host.once('message', resolve).once('error', reject);
    host.once('exit', () => reject(new Error('The PostgreSQL for the tests did not start.')));
  });
  process.env.HANDZ_TEST_STARTED_DATABASE_URL = process.env.HANDZ_TEST_DATABASE_URL;
}
