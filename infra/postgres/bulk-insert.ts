import type { Sql } from './database.js';

/** `line` is nullable text with no line break, such as JSON. `words` is a list with no spaces. */
export type ColumnType = 'uuid' | 'bigint' | 'int' | 'text' | 'boolean' | 'line' | 'words';

export type Columns<Row> = Record<string, readonly [ColumnType, (row: Row) => unknown]>;

/** Inserts any number of rows in one statement, planned once for each connection. */
export async function bulkInsert<Row>(
  sql: Sql,
  table: string,
  columns: Columns<Row>,
  rows: readonly Row[],
  onConflict: string,
): Promise<void> {
  if (rows.length === 0) return;
  const names = Object.keys(columns);
  const sources: string[] = [];
  const outputs: string[] = [];
  const values = Object.entries(columns).map(([name, [type, read]], index): unknown => {
    if (type !== 'line' && type !== 'words') {
      sources.push(`unnest($${index + 1}::${type}[])`);
      outputs.push(name);
      return rows.map(read);
    }
    // One joined text costs far less than an array, in which every quote is escaped.
    sources.push(`string_to_table($${index + 1}, chr(10))`);
    outputs.push(
      type === 'line' ? `nullif(${name}, '')` : `string_to_array(coalesce(${name}, ''), ' ')`,
    );
    return rows
      .map((row) => (type === 'line' ? read(row) : (read(row) as string[]).join(' ')))
      .join('\n');
  });
  await sql.rows({
    name: `insert ${table}`,
    text: `INSERT INTO ${table} AS stored (${names.join()}) SELECT ${outputs.join()}
           FROM ROWS FROM (${sources.join()}) AS given(${names.join()}) ${onConflict}`,
    values,
  });
}

/** An `ON CONFLICT` clause that replaces every column outside the key. */
export function replacing<Row>(columns: Columns<Row>, key: readonly string[]): string {
  const rest = Object.keys(columns).filter((name) => !key.includes(name));
  const assignments = rest.map((name) => `${name} = excluded.${name}`);
  return `ON CONFLICT (${key.join()}) DO UPDATE SET ${assignments.join()}`;
}
