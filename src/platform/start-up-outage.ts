import { LogUnavailableError } from '../../infra/event-log/event-log.js';
import { isDatabaseUnavailable, sqlState } from '../../infra/postgres/postgres-errors.js';
import { StartupError } from '../../infra/startup-error.js';
import type { Settings } from '../settings/settings.js';

/** Throws a store's outage during a start as one line for the operator, and anything else as it is. */
export function refuseOnOutage(cause: unknown, { eventStore }: Settings): never {
  if (cause instanceof StartupError) throw cause;
  const logIsDown = cause instanceof LogUnavailableError;
  if (logIsDown && eventStore !== undefined) {
    throw new StartupError('Cannot reach the EventStoreDB server in EVENTSTORE_URL.', { cause });
  }
  // A file's error has a code like a socket's.
  const isAboutFile = cause instanceof Error && 'path' in cause;
  if (!logIsDown && (isAboutFile || !isDatabaseUnavailable(cause))) throw cause;
  const code = sqlState(cause) ?? 'no answer';
  throw new StartupError(
    `PostgreSQL could not go on (${code}) during start-up. Run this again once it is well.`,
    { cause },
  );
}
