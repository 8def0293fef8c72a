import type { Sql } from '../../infra/postgres/database.js';
import { SCHEMAS, type Projection } from './projection.js';
import { SCRATCH } from './scratch-tables.js';

export const DIFFERENCES_LISTED = 100;

const VALUE_CHARACTERS = 200;

export type RowText = Record<string, string | null>;

export interface Difference {
  readonly table: string;
  readonly streamId: string;
  /** `missing` from the live table, `extra` in it, or `changed`. `failed` is an event that threw. */
  readonly kind: 'missing' | 'extra' | 'changed' | 'failed';
  readonly key: RowText;
  /** For a changed row, only the columns that differ. Long values are cut. */
  readonly live: RowText | null;
  readonly replayed: RowText | null;
}

/** From `first` to `last`, both included, less those in `except`. */
export interface StreamRange {
  readonly first: string;
  readonly last: string;
  readonly except: readonly string[];
}

interface Pair {
  readonly count: number;
  readonly live: RowText | null;
  readonly replayed: RowText | null;
}

/** Compares a live table with its scratch twin. A range also finds rows of no known stream. */
export async function compareRows(
  sql: Sql,
  projection: Projection,
  table: string,
  { first, last, except }: StreamRange,
): Promise<{ count: number; differences: Difference[] }> {
  const key = await primaryKey(sql, table);
  const asText = (row: string): string =>
    `(SELECT json_object_agg(key, value) FROM json_each_text(to_json(${row})))`;
  const pairs = await sql.rows<Pair>({
    text: `SELECT count(*) OVER (), ${asText('l')} AS live, ${asText('r')} AS replayed
           FROM (SELECT * FROM ${SCHEMAS.live}.${table} WHERE stream_id BETWEEN $1 AND $2
                   AND ${projection.indexedWhere?.[table] ?? 'true'}) l
           FULL JOIN ${SCRATCH}.${table} r ON ${key.map((it) => `l."${it}" = r."${it}"`).join(' AND ')}
           WHERE l::text IS DISTINCT FROM r::text AND coalesce(l.stream_id, r.stream_id) <> ALL($3)
           LIMIT ${DIFFERENCES_LISTED}`,
    values: [first, last, except],
  });
  const differences = pairs.map(({ live, replayed }): Difference => {
    const row = live ?? replayed ?? {};
    const differing = Object.keys(row).filter(
      (column) => !key.includes(column) && live?.[column] !== replayed?.[column],
    );
    return {
      table,
      streamId: row.stream_id ?? '',
      kind: live === null ? 'missing' : replayed === null ? 'extra' : 'changed',
      key: pick(
        row,
        key.filter((column) => column !== 'stream_id'),
      ),
      live: live && pick(live, differing),
      replayed: replayed && pick(replayed, differing),
    };
  });
  return { count: pairs[0]?.count ?? 0, differences };
}

async function primaryKey(sql: Sql, table: string): Promise<string[]> {
  const columns = await sql.rows<{ name: string }>({
    text: `SELECT attname AS name FROM pg_index
           JOIN pg_attribute ON attrelid = indrelid AND attnum = ANY(indkey)
           WHERE indrelid = $1::text::regclass AND indisprimary ORDER BY attnum`,
    values: [`${SCRATCH}.${table}`],
  });
  return columns.map(({ name }) => name);
}

function pick(row: RowText, columns: readonly string[]): RowText {
  const cut = (value: string | null = null): string | null =>
    value !== null && value.length > VALUE_CHARACTERS
      ? `${value.slice(0, VALUE_CHARACTERS).replace(/[\ud800-\udbff]$/, '')}…`
      : value;
  return Object.fromEntries(columns.map((column) => [column, cut(row[column])]));
}
