import { once } from 'node:events';
import { stopSharedEventStore } from './eventstore/shared-server.ts';

export default async function globalTeardown(): Promise<void> {
  await stopSharedEventStore();
  const host = globalThis.postgresHost;
  if (host === undefined) return;
  // In watch mode the set-up runs again, and must not find the URL of a stopped server.
  delete process.env.HANDZ_TEST_DATABASE_URL;
  globalThis.postgresHost = undefined;
  if (!host.connected) return;
  const exited = once(host, 'exit');
  host.disconnect();
  await exited;
}
