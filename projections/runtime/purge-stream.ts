import { LOCKS } from '../../infra/postgres/advisory-locks.js';
import type { Database } from '../../infra/postgres/database.js';
import { CHECKPOINTS } from './checkpoints.js';
import { SCHEMAS, type Projection } from './projection.js';

const DELETE_TIMEOUT_MS = 10 * 60_000;

/** From the schema and not from the code, since a deploy leaves tables of another version there. */
const TABLES_BY_STREAM = `
  SELECT attrelid::regclass::text AS "table", relname AS name
  FROM pg_attribute JOIN pg_class ON pg_class.oid = attrelid
  WHERE relnamespace = ANY($1::regnamespace[]) AND relkind = 'r' AND attname = 'stream_id'`;

/** Removes a sealed stream's rows from every read model, live or being rebuilt. */
export async function purgeStream(
  database: Database,
  projections: readonly Projection[],
  streamId: string,
): Promise<void> {
  // A batch holds its checkpoint and then reads the ledger. So once the batches that began before
  // the seal have ended, none will write this stream's rows again.
  await database.rows({ text: `SELECT FROM ${CHECKPOINTS} ORDER BY name, slot FOR SHARE` });
  await database.transaction(async (sql) => {
    const tables = await sql.rows<{ table: string; name: string }>({
      text: TABLES_BY_STREAM,
      values: [Object.values(SCHEMAS)],
    });
    for (const { table, name } of tables) {
      const indexed = projections.find((it) => it.indexedWhere?.[name])?.indexedWhere?.[name];
      await sql.rows({
        text: `DELETE FROM ${table} WHERE stream_id = $1 AND ${indexed ?? 'true'}`,
        values: [streamId],
        timeoutMs: DELETE_TIMEOUT_MS,
      });
    }
  }, `BEGIN; SELECT pg_advisory_xact_lock(${LOCKS.readModelTables}, 0)`);
}
