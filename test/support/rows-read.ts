import type { Database, Statement } from '../../infra/postgres/database.js';

function mostRows(plan) {
  const own = (plan['Actual Rows'] + (plan['Rows Removed by Filter'] ?? 0)) * plan['Actual Loops'];
  return Math.max(own, ...(plan.Plans ?? []).map(mostRows));
}

const ENTRIES_RETURNED = `SELECT sum(pg_stat_get_xact_tuples_returned(oid))::int AS count FROM pg_class
  WHERE relnamespace IN ('handz'::regnamespace, 'handz_read'::regnamespace)`;

/** The rows and index entries that a statement scans, inside functions too. It changes nothing. */
export async function entriesScanned(database: Database, statement: Statement) {
  let scanned;
  const undo = new Error('undo');
  await database
    .transaction(async (sql) => {
      const total = async () => (await sql.rows({ text: ENTRIES_RETURNED }))[0].count;
      const before = await total();
      await sql.rows(statement);
      scanned = (await total()) - before;
      throw undo;
    })
    .catch((error) => (error === undo ? undefined : Promise.reject(error)));
  return scanned;
}

/** The most rows that any step looks at under the generic plan, which is the one that a node keeps. */
export function rowsRead(database: Database, text: string, values: unknown[]) {
  return database.transaction(async (sql) => {
    const literal = (value) =>
      `'${Array.isArray(value) ? `{${value.map((item) => `"${item}"`)}}` : value}'`;
    await sql.rows({ text: `PREPARE probe AS ${text}` });
    const [row] = await sql.rows({
      text: `EXPLAIN (ANALYZE, FORMAT JSON) EXECUTE probe(${values.map(literal)})`,
    });
    await sql.rows({ text: 'DEALLOCATE probe' });
    return mostRows(row['QUERY PLAN'][0].Plan);
  });
}
