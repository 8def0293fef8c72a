import { PROJECTIONS } from '../../projections/projections.js';
import { tablesOf } from '../../projections/runtime/projection-tables.js';
import type { Deployment } from './deployment.js';

export const READ_MODEL_TABLES = PROJECTIONS.flatMap((projection) => tablesOf(projection, 'live'));

/** Every row of every live read model, in a fixed order. */
export async function readModelRows(deployment: Deployment) {
  const rows = {};
  for (const table of READ_MODEL_TABLES) {
    // A watermark is `behind` for a moment after a reader has waited for it.
    const text = `replace(t::text, ',behind,', ',ok,')`;
    rows[table] = (await deployment.sql(`SELECT ${text} AS row FROM ${table} t ORDER BY 1`)).map(
      ({ row }) => row,
    );
  }
  return rows;
}

export function emptyReadModels(deployment: Deployment) {
  return deployment.database.rows({ text: `TRUNCATE ${READ_MODEL_TABLES.join()}` });
}
