import type { Database } from '../../infra/postgres/database.js';

function mostRows(plan) {
  const own = (plan['Actual Rows'] + (plan['Rows Removed by Filter'] ?? 0)) * plan['Actual Loops'];
  return Math.max(own, ...(plan.Plans ?? []).map(mostRows));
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
