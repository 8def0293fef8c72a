import { FEED_START } from '../../infra/event-log/event-log.js';
import { checkLogIdentity } from '../platform/check-deployment.js';
import type { Connection } from './connect.js';

/**
 * For a database that is already tied to a log. Asking an unused namespace for its identity would
 * write one, which EventStoreDB cannot take back, so its feed is asked first.
 */
export async function checkSameLog({ database, log, logIsInDatabase }: Connection): Promise<void> {
  const isUnused =
    !logIsInDatabase &&
    (await log.readFeed(FEED_START, { maxCount: 1, maxBytes: 1 })).position === FEED_START;
  const logIdentity = isUnused ? 'an unused EventStoreDB namespace' : await log.identity();
  await checkLogIdentity({ database, log, logIdentity });
}
