import { PostgresEventLog } from '../../infra/event-log/postgres/postgres-event-log.js';
import { migratedDatabase } from '../support/migrated-database.js';
import { describeEventLog } from './event-log-contract.js';

describeEventLog('PostgreSQL', async () => {
  const { database, dispose } = await migratedDatabase();
  return { connect: async () => new PostgresEventLog(database), dispose };
});
