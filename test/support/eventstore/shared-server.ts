// Loaded by the global set-up, where only an import's real file name resolves.
import type { ChildProcess } from 'node:child_process';
import { forkHost, nextMessage, stopHost } from './host-process.ts';

declare global {
  var eventStoreHost: ChildProcess | undefined;
}

/** Settles which EventStoreDB the whole run uses, starts it if need be, and says which. */
export async function startSharedEventStore(root: string) {
  let description = 'the real server at HANDZ_TEST_EVENTSTORE_URL';
  if (!process.env.HANDZ_TEST_EVENTSTORE_URL) {
    const host = forkHost('shared-server-host.ts', root);
    globalThis.eventStoreHost = host;
    const started = await nextMessage<{ url: string; description: string }>(host);
    // A name of its own, so that the setting above always means a server that someone chose.
    process.env.HANDZ_TEST_STARTED_EVENTSTORE_URL = started.url;
    description = started.description;
  }
  process.stderr.write(`\nEventStoreDB for these tests: ${description}.\n`);
}

export async function stopSharedEventStore() {
  const host = globalThis.eventStoreHost;
  globalThis.eventStoreHost = undefined;
  delete process.env.HANDZ_TEST_STARTED_EVENTSTORE_URL;
  if (host !== undefined) await stopHost(host);
}
