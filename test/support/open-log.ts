import type { EventLog } from '../../infra/event-log/event-log.js';
import { EventStoreEventLog } from '../../infra/event-log/eventstore/eventstore-event-log.js';
import { PostgresEventLog } from '../../infra/event-log/postgres/postgres-event-log.js';
import type { Deployment } from './deployment.js';
import { silentLogger } from './silent-logger.js';

/** The deployment's log, with no node in between. It closes with the deployment. */
export function openLog(deployment: Deployment): EventLog {
  const { EVENTSTORE_URL: url, EVENTSTORE_NAMESPACE: namespace } = deployment.env;
  const log = url
    ? new EventStoreEventLog({ url, namespace, logger: silentLogger })
    : new PostgresEventLog(deployment.database);
  deployment.onDispose(() => log.close());
  return log;
}
