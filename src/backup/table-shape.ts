import type { Sql } from '../../infra/postgres/database.js';

export interface Column {
  readonly name: string;
  readonly type: string;
  /** What numbers its new rows, if anything. */
  readonly sequence: string | null;
}

/** The columns that take values, of a table in schema `handz`. None if there is no such table. */
export function columnsOf(sql: Sql, table: string): Promise<Column[]> {
  return sql.rows({
    text: `SELECT attname AS name, format_type(atttypid, atttypmod) AS type,
                  pg_get_serial_sequence($1::text, attname) AS sequence
           FROM pg_attribute WHERE attrelid = to_regclass($1::text)
             AND attnum > 0 AND NOT attisdropped AND attgenerated = '' ORDER BY attnum`,
    values: [`handz.${table}`],
  });
}

export async function tableExists(sql: Sql, table: string): Promise<boolean> {
  return (await columnsOf(sql, table)).length > 0;
}

export async function hasRows(sql: Sql, table: string): Promise<boolean> {
  if (!(await tableExists(sql, table))) return false;
  return (await sql.rows({ text: `SELECT FROM handz.${table} LIMIT 1` })).length > 0;
}
