import { FEED_START } from '../../infra/event-log/event-log.js';
import type { Sql } from '../../infra/postgres/database.js';
import { anyNodeRuns } from '../../infra/postgres/leases.js';
import { StartupError } from '../../infra/startup-error.js';
import type { Connection } from './connect.js';
import { hasRows } from './table-shape.js';

export async function checkNoNodeRuns(sql: Sql): Promise<void> {
  if (!(await anyNodeRuns(sql))) return;
  throw new StartupError('A node is running on this database. Stop every node, then restore.');
}

export async function checkDatabaseIsEmpty(sql: Sql): Promise<void> {
  for (const table of ['users', 'events']) {
    if (!(await hasRows(sql, table))) continue;
    throw new StartupError(
      `This deployment is not empty: it has ${table}. Restore into a new data folder or database.`,
    );
  }
}

export async function checkLogIsEmpty({ log, logIsInDatabase }: Connection): Promise<void> {
  if (logIsInDatabase) return;
  const { events } = await log.readFeed(FEED_START, { maxCount: 1, maxBytes: 1 });
  if (events.length === 0) return;
  throw new StartupError(
    'This deployment is not empty: its EventStoreDB log has events. Restore into a new server or EVENTSTORE_NAMESPACE.',
  );
}
