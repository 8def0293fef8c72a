import { migratedDatabase } from '../../test/support/migrated-database.js';
import { CARRIED_TABLES, TABLES_LEFT_OUT } from './carried-data.js';

let migrated;
beforeAll(async () => (migrated = await migratedDatabase()));
afterAll(() => migrated.dispose());

it('has decided for every table whether a backup carries it', async () => {
  const tables = await migrated.database.rows({
    text: "SELECT tablename FROM pg_tables WHERE schemaname = 'handz'",
  });

  const undecided = tables.filter(
    ({ tablename }) => CARRIED_TABLES.includes(tablename) === tablename in TABLES_LEFT_OUT,
  );
  expect(undecided).toEqual([]);
});

it('carries each table after those that it refers to', async () => {
  const references = await migrated.database.rows({
    text: `SELECT child.relname AS child, parent.relname AS parent FROM pg_constraint
           JOIN pg_class child ON child.oid = conrelid JOIN pg_class parent ON parent.oid = confrelid
           WHERE connamespace = 'handz'::regnamespace AND NOT condeferred`,
  });

  const misplaced = references.filter(({ child, parent }) => {
    const place = CARRIED_TABLES.indexOf(child);
    return place >= 0 && !CARRIED_TABLES.slice(0, place).includes(parent);
  });
  expect(references).not.toEqual([]);
  expect(misplaced).toEqual([]);
});
