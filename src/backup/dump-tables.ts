import pg from 'pg';
import type { FactEntry, RowEntry } from '../../infra/archive/archive-format.js';
import type { OnProgress } from '../../infra/archive/archive-reader.js';
import type { Sql } from '../../infra/postgres/database.js';
import { readFact } from '../../infra/postgres/deployment-facts.js';
import { CARRIED_FACTS, CARRIED_TABLES } from './carried-data.js';
import { columnsOf } from './table-shape.js';

const ROWS_PER_FETCH = 500;

/** One snapshot, in which values print in forms that any server reads back the same. */
export const BEGIN_DUMP = `BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;
  SET LOCAL TimeZone = 'UTC'; SET LOCAL DateStyle = 'ISO'; SET LOCAL IntervalStyle = 'iso_8601';
  SET LOCAL extra_float_digits = 3; SET LOCAL bytea_output = 'hex'`;

/** The facts and rows that travel. `sql` is a transaction that `BEGIN_DUMP` opened. */
export async function* dumpTables(
  sql: Sql,
  onProgress: OnProgress,
): AsyncGenerator<(FactEntry | RowEntry)[]> {
  for (const key of CARRIED_FACTS) {
    const value = await readFact(sql, key);
    if (value !== undefined) yield [{ kind: 'fact', key, value }];
  }
  for (const [index, table] of CARRIED_TABLES.entries()) {
    yield* dumpTable(sql, table);
    onProgress((index + 1) / CARRIED_TABLES.length);
  }
}

async function* dumpTable(sql: Sql, table: string): AsyncGenerator<RowEntry[]> {
  const columns = await columnsOf(sql, table);
  // An older release's database lacks the later tables.
  if (columns.length === 0) return;
  const asText = columns.map(({ name }) => `${pg.escapeIdentifier(name)}::text`);
  await sql.rows({ text: `DECLARE dump CURSOR FOR SELECT ${asText.join()} FROM handz.${table}` });
  for (;;) {
    const rows = await sql.rows<RowEntry['values']>({ text: `FETCH ${ROWS_PER_FETCH} FROM dump` });
    if (rows.length === 0) break;
    yield rows.map((values) => ({ kind: 'row', table, values }));
  }
  await sql.rows({ text: 'CLOSE dump' });
}
