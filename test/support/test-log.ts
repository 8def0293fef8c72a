import { randomBytes } from 'node:crypto';
import { EventStoreEventLog } from '../../infra/event-log/eventstore/eventstore-event-log.js';
import { silentLogger } from './silent-logger.js';

/**
 * A new, empty log on the run's EventStoreDB: the server at HANDZ_TEST_EVENTSTORE_URL, or else the
 * container or stand-in that the global set-up started.
 */
export function eventStoreForTests(): { url: string; namespace: string } {
  const { HANDZ_TEST_EVENTSTORE_URL, HANDZ_TEST_STARTED_EVENTSTORE_URL } = process.env;
  const url = HANDZ_TEST_EVENTSTORE_URL || HANDZ_TEST_STARTED_EVENTSTORE_URL;
  if (!url) throw new Error('No EventStoreDB was started: run this under Jest.');
  return { url, namespace: `test_${randomBytes(8).toString('hex')}` };
}

/** The same, with adapters on it. `dispose` closes every one that `connect` made. */
export async function createTestLog() {
  const settings = eventStoreForTests();
  const logs: EventStoreEventLog[] = [];
  return {
    ...settings,
    connect: async () => {
      const log = new EventStoreEventLog({ ...settings, logger: silentLogger });
      logs.push(log);
      return log;
    },
    dispose: async () => {
      await Promise.all(logs.map((log) => log.close()));
    },
  };
}
