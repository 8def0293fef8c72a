import { createHash } from 'node:crypto';
import { MIGRATIONS as DEVICE_MIGRATIONS } from '../../client/src/store/schema.js';
import { Database } from '../../infra/postgres/database.js';
import { MIGRATION_NAMES } from '../../infra/postgres/migrate.js';
import { silentLogger } from '../support/silent-logger.js';
import { createTestDatabase } from '../support/test-database.js';

export type Migrations = Record<string, string[]>;

/** Each migration in order, with a digest of the SQL that it runs, whatever its layout. */
export async function migrations(): Promise<Migrations> {
  const device = DEVICE_MIGRATIONS.map((sql, index) => digested(`${index + 1}`, sql));
  return { server: await serverMigrations(), device };
}

/** The released ones must come first, as they were. */
export function changedMigrations(released: Migrations, current: Migrations): string[] {
  return Object.entries(released).flatMap(([side, list]) =>
    list
      .filter((migration, index) => current[side]?.[index] !== migration)
      .map((migration) => `${side} migration ${migration.split(' ')[0]} has changed or moved`),
  );
}

export function digested(name: string, statements: readonly string[]): string {
  const sql = statements
    .join(';')
    .replace(/^\s*--.*$/gm, '')
    .replace(/\s+/g, ' ')
    .trim();
  return `${name} ${createHash('sha256').update(sql).digest('hex')}`;
}

async function serverMigrations(): Promise<string[]> {
  const { url, drop } = await createTestDatabase();
  const database = new Database(url, silentLogger);
  try {
    return await database.knex.transaction(async (trx) => {
      await trx.raw('CREATE SCHEMA handz');
      const ran: string[] = [];
      trx.on('query', ({ sql, bindings = [] }) => ran.push(sql, ...bindings));
      const list = [];
      for (const name of MIGRATION_NAMES) {
        await jest.requireActual(`../../infra/postgres/migrations/${name}.ts`).up(trx);
        list.push(digested(name, ran.splice(0)));
      }
      return list;
    });
  } finally {
    await database.close();
    await drop();
  }
}
