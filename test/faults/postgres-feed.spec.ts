import { randomUUID } from 'node:crypto';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { PostgresEventLog } from '../../infra/event-log/postgres/postgres-event-log.js';
import { Database } from '../../infra/postgres/database.js';
import { startEmbeddedPostgres } from '../../infra/postgres/embedded/embedded-postgres.js';
import { migrate } from '../../infra/postgres/migrate.js';
import { freshDeployment } from '../support/deployment.js';
import { newFlow } from '../support/ops.js';
import { drainFeed, records, upTo } from '../support/records.js';
import { silentLogger } from '../support/silent-logger.js';
import { until } from '../support/until.js';

describe('the log in PostgreSQL', () => {
  const deployment = freshDeployment('PostgreSQL');
  let log: PostgresEventLog;

  beforeEach(async () => {
    await migrate(deployment.database);
    log = new PostgresEventLog(deployment.database);
    deployment.onDispose(() => log.close());
  });

  async function openTransaction() {
    const client = new pg.Client(deployment.env.DATABASE_URL);
    await client.connect();
    deployment.onDispose(() => client.end());
    await client.query('BEGIN');
    return client;
  }

  it('lets no append overtake one that is slow to commit', async () => {
    const [slowStream, quickStream] = [randomUUID(), randomUUID()];
    const slow = await openTransaction();
    await slow.query(
      "SELECT handz.append(ARRAY[$1::uuid], '{0}', '{1}', ARRAY[$2::uuid], '{1}', '{1}', ARRAY[$2::uuid], '{UPSERT}', '{1}', '{}', '{}')",
      [slowStream, randomUUID()],
    );
    const quick = log.append(quickStream, 0, records(0));
    const waiters =
      "SELECT FROM pg_stat_activity WHERE wait_event = 'advisory' AND datname = current_database()";
    await until(async () => (await deployment.sql(waiters)).length > 0, 'the second append waits');
    const early = await drainFeed(log);

    await slow.query('COMMIT');
    await quick;

    expect(early.events).toEqual([]);
    expect((await drainFeed(log, early.position)).events.map((e) => e.streamId)).toEqual([
      slowStream,
      quickStream,
    ]);
  });

  it("feeds every projection while someone else's write stays open", async () => {
    const node = await deployment.start();
    const phone = await node.signUp();
    await (await openTransaction()).query('CREATE TABLE unrelated AS SELECT 1 AS one');

    await phone.send(newFlow());
    await node.caughtUp();

    expect((await phone.get('/v1/flows')).items).toHaveLength(1);
    expect(await node.feed()).toHaveLength(1);
  });

  it('goes on from an old position after its rows are loaded into a new cluster', async () => {
    const stream = randomUUID();
    for (const head of [0, 1, 2]) await log.append(stream, head, records(head));
    const { position } = (await drainFeed(log)).events[1];
    const dataDir = await mkdtemp(join(tmpdir(), 'handz-cluster-'));
    const cluster = await startEmbeddedPostgres({ dataDir });
    const database = new Database(cluster.url, silentLogger);
    const moved = new PostgresEventLog(database);
    deployment.onDispose(async () => {
      for (const part of [moved, database]) await part.close();
      await cluster.stop();
      await rm(dataDir, { recursive: true });
    });
    await migrate(database);
    await database.knex('handz.events').insert(await deployment.sql('SELECT * FROM handz.events'));

    await moved.append(stream, 3, records(3));

    expect((await drainFeed(moved, position)).events.map((event) => event.oplogId)).toEqual([3, 4]);
  });

  it('commits appends that arrive together in one transaction', async () => {
    await Promise.all(upTo(30).map(() => log.append(randomUUID(), 0, records(0))));

    expect(await deployment.sql('SELECT count(*) FROM handz.events GROUP BY xmin::text')).toEqual([
      { count: 30 },
    ]);
  });

  it('fails only the append that cannot be stored, out of those that share a statement', async () => {
    const broken = [{ ...records(0)[0], eventId: 'not a UUID' }];

    const outcomes = await Promise.allSettled(
      [records(0), broken, records(0)].map((events) => log.append(randomUUID(), 0, events)),
    );

    expect(outcomes.map(({ status }) => status)).toEqual(['fulfilled', 'rejected', 'fulfilled']);
  });

  it('stores an append once when the answer to it is lost', async () => {
    const stream = randomUUID();
    const rows = deployment.database.rows.bind(deployment.database);
    jest.spyOn(deployment.database, 'rows').mockImplementationOnce(async (statement) => {
      await rows(statement);
      throw Object.assign(new Error(), { code: 'ECONNRESET' });
    });

    expect(await log.append(stream, 0, records(0, 2))).toBe('appended');
    expect((await drainFeed(log)).events).toHaveLength(2);
  });

  it('refuses to change a stored event', async () => {
    await expect(deployment.sql("UPDATE handz.events SET body = '{}'")).rejects.toThrow(
      'never change',
    );
  });
});
