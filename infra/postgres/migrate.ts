import type { Knex } from 'knex';
import { StartupError } from '../startup-error.js';
import { LOCKS } from './advisory-locks.js';
import type { Database } from './database.js';
import { up as eventLog } from './migrations/001-event-log.js';
import { up as accounts } from './migrations/002-accounts.js';
import { up as reactors } from './migrations/003-reactors.js';
import { up as signIn } from './migrations/004-sign-in.js';
import { up as billing } from './migrations/005-billing.js';
import { up as erasure } from './migrations/006-erasure.js';
import { up as push } from './migrations/007-push.js';
import { up as shares } from './migrations/008-shares.js';
import { up as links } from './migrations/009-links.js';
import { up as media } from './migrations/010-media.js';
import { up as admin } from './migrations/011-admin.js';
import { up as notices } from './migrations/012-notices.js';
import { up as telemetry } from './migrations/013-telemetry.js';

const OLDEST_SERVER = 15;

/** In order. A released migration never changes, and none is ever rolled back. */
const MIGRATIONS: Record<string, (knex: Knex) => Promise<void>> = {
  '001-event-log': eventLog,
  '002-accounts': accounts,
  '003-reactors': reactors,
  '004-sign-in': signIn,
  '005-billing': billing,
  '006-erasure': erasure,
  '007-push': push,
  '008-shares': shares,
  '009-links': links,
  '010-media': media,
  '011-admin': admin,
  '012-notices': notices,
  '013-telemetry': telemetry,
};

export const MIGRATION_NAMES: readonly string[] = Object.keys(MIGRATIONS);

function sourceOf(names: readonly string[]): Knex.MigrationSource<string> {
  return {
    getMigrations: () => Promise.resolve([...names]),
    getMigrationName: (name) => name,
    getMigration: (name) =>
      Promise.resolve({
        up: async (knex) => MIGRATIONS[name]?.(knex),
        down: () => Promise.reject(new Error('Restore a backup to go back.')),
      }),
  };
}

/** Brings the tables up to date, in one transaction. Of nodes that start together, one does it. */
export async function migrate(database: Database): Promise<void> {
  await checkServer(database);
  await database.knex.transaction((trx) => migrateWithin(trx));
}

/** Applies those of `names` that are due. A restore stops at the ones that its archive had. */
export async function migrateWithin(
  trx: Knex.Transaction,
  names: readonly string[] = MIGRATION_NAMES,
): Promise<void> {
  await trx.raw('SELECT pg_advisory_xact_lock(?, 0)', [LOCKS.migration]);
  await trx.raw('CREATE SCHEMA IF NOT EXISTS handz');
  const applied = await appliedMigrations(trx);
  if (applied.length > 0 && applied.join() === names.join()) return;
  const migrationSource = sourceOf(names);
  await trx.migrate.latest({ migrationSource, schemaName: 'handz', tableName: 'migrations' });
}

/** In order, and none for a new database. Refuses a database that this release does not know. */
export async function appliedMigrations(knex: Knex): Promise<string[]> {
  const { rowCount } = await knex.raw<{ rowCount: number }>(
    "SELECT WHERE to_regclass('handz.migrations') IS NOT NULL",
  );
  if (rowCount === 0) return [];
  const done = await knex('handz.migrations').orderBy('id').pluck<string[]>('name');
  const unknown = done.find((name) => !(name in MIGRATIONS));
  if (unknown === undefined) return done;
  throw new StartupError(
    `A newer release has migrated this database (${unknown}). Run that release or a later one.`,
  );
}

export async function checkServer(database: Database): Promise<void> {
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
