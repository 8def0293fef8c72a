import type { Knex } from 'knex';
import { StartupError } from '../startup-error.js';
import { LOCKS } from './advisory-locks.js';
import type { Database } from './database.js';
import { up as eventLog } from './migrations/001-event-log.js';
import { up as accounts } from './migrations/002-accounts.js';
import { up as reactors } from './migrations/003-reactors.js';

const OLDEST_SERVER = 15;

/** In order. A released migration never changes, and none is ever rolled back. */
const MIGRATIONS: Record<string, (knex: Knex) => Promise<void>> = {
  '001-event-log': eventLog,
  '002-accounts': accounts,
  '003-reactors': reactors,
};

const migrationSource: Knex.MigrationSource<string> = {
  getMigrations: () => Promise.resolve(Object.keys(MIGRATIONS)),
  getMigrationName: (name) => name,
  getMigration: (name) =>
    Promise.resolve({
      up: async (knex) => MIGRATIONS[name]?.(knex),
      down: () => Promise.reject(new Error('Restore a backup to go back.')),
    }),
};

/** Brings the tables up to date, in one transaction. Of nodes that start together, one does it. */
export async function migrate(database: Database): Promise<void> {
  await checkServer(database);
  await database.knex.transaction(async (trx) => {
    await trx.raw('SELECT pg_advisory_xact_lock(?, 0)', [LOCKS.migration]);
    await trx.raw('CREATE SCHEMA IF NOT EXISTS handz');
    if (await trx.schema.withSchema('handz').hasTable('migrations')) {
      const done = await trx('handz.migrations').pluck<string[]>('name');
      const unknown = done.find((name) => !(name in MIGRATIONS));
      if (unknown !== undefined) {
        throw new StartupError(
          `A newer release has migrated this database (${unknown}). Run that release or a later one.`,
        );
      }
    }
    await trx.migrate.latest({ migrationSource, schemaName: 'handz', tableName: 'migrations' });
  });
}

async function checkServer(database: Database): Promise<void> {
  const [server] = await database.rows<{ major: number; encoding: string }>({
    text: `SELECT current_setting('server_version_num')::int / 10000 AS major,
                  current_setting('server_encoding') AS encoding`,
  });
  if (server === undefined || server.major < OLDEST_SERVER) {
    throw new StartupError(
      `DATABASE_URL points at PostgreSQL ${server?.major}, and ${OLDEST_SERVER} or later is needed.`,
    );
  }
  if (server.encoding !== 'UTF8') {
    throw new StartupError(
      `The database's encoding is ${server.encoding}. Create it with ENCODING 'UTF8'.`,
    );
  }
}
