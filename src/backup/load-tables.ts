import pg from 'pg';
import type { Entry, RowEntry } from '../../infra/archive/archive-format.js';
import type { Sql } from '../../infra/postgres/database.js';
import { sqlState } from '../../infra/postgres/postgres-errors.js';
import { StartupError } from '../../infra/startup-error.js';
import { CARRIED_TABLES } from './carried-data.js';
import { columnsOf, type Column } from './table-shape.js';

const BATCH_CHARACTERS = 1024 * 1024;
/** SQLSTATE classes: a value of the wrong form, and a broken constraint. */
const BAD_DATA = /^2[23]/;

/** Replaces the carried tables' rows, and sets the facts. The tables are as the archive knew them. */
export async function loadTables(sql: Sql, entries: AsyncIterable<Entry>): Promise<void> {
  const shapes = new Map<string, Column[]>();
  for (const table of CARRIED_TABLES) {
    const columns = await columnsOf(sql, table);
    if (columns.length > 0) shapes.set(table, columns);
  }
  // A migration may have put rows in, which the archive has too.
  for (const table of shapes.keys()) await sql.rows({ text: `TRUNCATE handz.${table} CASCADE` });

  let table = '';
  let rows: string[] = [];
  let characters = 0;
  const flush = async (): Promise<void> => {
    if (rows.length > 0) await insert(sql, table, shapes.get(table) ?? [], rows);
    rows = [];
    characters = 0;
  };
  for await (const entry of entries) {
    if (entry.kind === 'fact') {
      const text = `INSERT INTO handz.deployment VALUES ($1, $2)
                    ON CONFLICT (key) DO UPDATE SET value = excluded.value`;
      await sql.rows({ text, values: [entry.key, entry.value] });
    }
    if (entry.kind !== 'row') continue;
    if (entry.table !== table || characters >= BATCH_CHARACTERS) await flush();
    table = entry.table;
    const row = JSON.stringify(inColumnOrder(entry, shapes.get(table) ?? []));
    rows.push(row);
    characters += row.length;
  }
  await flush();
  for (const [name, columns] of shapes) await advanceSequences(sql, name, columns);
}

function inColumnOrder({ table, values }: RowEntry, columns: readonly Column[]): unknown[] {
  const ordered = columns.map(({ name }) => values[name]);
  const fits = ordered.length === Object.keys(values).length && !ordered.includes(undefined);
  if (fits && ordered.length > 0) return ordered;
  throw new StartupError(
    `The archive's table ${table} has other columns than its migrations make. Nothing was restored.`,
  );
}

async function insert(
  sql: Sql,
  table: string,
  columns: readonly Column[],
  rows: readonly string[],
): Promise<void> {
  const names = columns.map(({ name }) => pg.escapeIdentifier(name));
  const casts = columns.map(({ type }, index) => `(given ->> ${index})::${type}`);
  const text = `INSERT INTO handz.${table} (${names.join()}) OVERRIDING SYSTEM VALUE
                SELECT ${casts.join()} FROM jsonb_array_elements($1::jsonb) given`;
  await sql.rows({ text, values: [`[${rows.join()}]`] }).catch((cause: unknown) => {
    const state = sqlState(cause) ?? '';
    if (!BAD_DATA.test(state)) throw cause;
    // PostgreSQL's own message would quote the row.
    throw new StartupError(
      `The table ${table} refuses a row of the archive (SQLSTATE ${state}). Nothing was restored.`,
    );
  });
}

async function advanceSequences(sql: Sql, table: string, columns: Column[]): Promise<void> {
  for (const { name, sequence } of columns) {
    if (sequence === null) continue;
    const text = `SELECT setval($1, max(${pg.escapeIdentifier(name)})) FROM handz.${table}`;
    await sql.rows({ text, values: [sequence] });
  }
}
