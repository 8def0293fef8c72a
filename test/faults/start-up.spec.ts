import { LOCKS } from '../../infra/postgres/advisory-locks.js';
import { StartupError } from '../../infra/startup-error.js';
import { freshDeployment } from '../support/deployment.js';
import { until } from '../support/until.js';

describe('a node that loses its database while it starts', () => {
  const deployment = freshDeployment('PostgreSQL');

  it.each([
    ['migrates', LOCKS.migration],
    ['makes its read models', LOCKS.readModelTables],
  ])('says so in one line if that is as it %s, and starts the next time', async (_, lock) => {
    const waiting = `SELECT pg_terminate_backend(pid) FROM pg_locks
      WHERE classid = $1 AND NOT granted
        AND database = (SELECT oid FROM pg_database WHERE datname = current_database())`;

    const failure = await deployment.database.transaction(async (sql) => {
      await sql.rows({ text: 'SELECT pg_advisory_xact_lock($1, 0)', values: [lock] });
      const starting = deployment.start().catch((error) => error);
      await until(async () => (await deployment.sql(waiting, lock)).length, 'the node waits');
      return starting;
    });

    expect(failure).toBeInstanceOf(StartupError);
    expect(failure.message).toMatch(/^PostgreSQL could not go on \(.*\) during start-up/);
    expect((await (await deployment.start()).call('GET', '/health/ready')).status).toBe(200);
  });
});
