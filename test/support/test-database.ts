import { randomBytes } from 'node:crypto';
import pg from 'pg';
import { Database } from '../../infra/postgres/database.js';
import { migrate } from '../../infra/postgres/migrate.js';
import { PROJECTIONS } from '../../projections/projections.js';
import { installProjection } from '../../projections/runtime/projection-tables.js';
import { silentLogger } from './silent-logger.js';

const TEMPLATE = 'handz_migrated';

export interface TestDatabase {
  url: string;
  drop(): Promise<void>;
}

/** A new database on the tests' PostgreSQL, with no tables unless it is to be `migrated`. */
export async function createTestDatabase({ migrated = false } = {}): Promise<TestDatabase> {
  const server = process.env.HANDZ_TEST_DATABASE_URL;
  if (!server) throw new Error('HANDZ_TEST_DATABASE_URL is not set: run this under Jest.');
  const name = `handz_test_${randomBytes(8).toString('hex')}`;
  await connected(server, async (client) => {
    // On a server that outlasts the run, a template would be left behind and go stale.
    if (migrated && server === process.env.HANDZ_TEST_STARTED_DATABASE_URL) {
      await ensureTemplate(client, server);
      await client.query(`CREATE DATABASE ${name} TEMPLATE ${TEMPLATE} STRATEGY FILE_COPY`);
    } else await create(client, server, name, migrated);
  });
  return {
    url: urlOf(server, name),
    drop: () =>
      connected(server, (client) => client.query(`DROP DATABASE IF EXISTS ${name} WITH (FORCE)`)),
  };
}

async function create(client: pg.Client, server: string, name: string, migrated: boolean) {
  await client.query(`CREATE DATABASE ${name} TEMPLATE template0 ENCODING 'UTF8'`);
  if (!migrated) return;
  const database = new Database(urlOf(server, name), silentLogger);
  try {
    await migrate(database);
    for (const projection of PROJECTIONS) await installProjection(database, projection);
  } finally {
    await database.close();
  }
}

/** The first worker to need it makes it, under another name until it is whole. */
async function ensureTemplate(client: pg.Client, server: string) {
  await client.query('SELECT pg_advisory_lock(hashtext($1))', [TEMPLATE]);
  const found = await client.query('SELECT FROM pg_database WHERE datname = $1', [TEMPLATE]);
  if (found.rowCount === 0) {
    await client.query(`DROP DATABASE IF EXISTS ${TEMPLATE}_draft`);
    await create(client, server, `${TEMPLATE}_draft`, true);
    await client.query(`ALTER DATABASE ${TEMPLATE}_draft RENAME TO ${TEMPLATE}`);
  }
  await client.query('SELECT pg_advisory_unlock_all()');
}

function urlOf(server: string, name: string) {
  return Object.assign(new URL(server), { pathname: `/${name}` }).href;
}

async function connected(url: string, use: (client: pg.Client) => Promise<unknown>) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    await use(client);
  } finally {
    await client.end();
  }
}
