import type { Knex } from 'knex';
import type pg from 'pg';
import type { ArchiveReader, OnProgress } from '../../infra/archive/archive-reader.js';
import { LOCKS } from '../../infra/postgres/advisory-locks.js';
import type { Sql, Statement } from '../../infra/postgres/database.js';
import { settleFact } from '../../infra/postgres/deployment-facts.js';
import { appliedMigrations, migrateWithin } from '../../infra/postgres/migrate.js';
import { SCHEMAS } from '../../projections/runtime/projection.js';
import { checkDatabaseIsEmpty, checkLogIsEmpty, checkNoNodeRuns } from './check-target.js';
import type { Connection } from './connect.js';
import { loadTables } from './load-tables.js';

/**
 * Loads the rows into tables as the archive's release had them, migrates those, and sets the fact
 * `restoring`: all or nothing. It comes before the events, which EventStoreDB cannot take back.
 */
export function restoreDatabase(
  target: Connection,
  archive: ArchiveReader,
  onProgress: OnProgress,
  closeDeleted: (trx: Knex.Transaction) => Promise<void>,
): Promise<void> {
  return target.database.knex.transaction(async (trx) => {
    const sql = await sqlWithin(trx);
    // The rows come after the events, and reading past those can take long.
    await sql.rows({ text: 'SET LOCAL idle_in_transaction_session_timeout = 0' });
    await sql.rows({ text: 'SELECT pg_advisory_xact_lock($1, 0)', values: [LOCKS.migration] });
    await checkNoNodeRuns(sql);
    await checkDatabaseIsEmpty(sql);
    await checkLogIsEmpty(target);

    const { migrations } = archive.header;
    const isAhead = (await appliedMigrations(trx)).length > migrations.length;
    const stale = [SCHEMAS.live, SCHEMAS.rebuild, ...(isAhead ? ['handz'] : [])];
    await sql.rows({ text: `DROP SCHEMA IF EXISTS ${stale.join()} CASCADE` });
    await migrateWithin(trx, migrations);
    // Its lock also holds back a node that is starting, until `restoring` is there to refuse it.
    await sql.rows({ text: 'TRUNCATE handz.deployment' });
    await loadTables(sql, archive.entries(onProgress));
    await sql.rows({ text: 'SET CONSTRAINTS ALL IMMEDIATE' });
    await migrateWithin(trx);
    await closeDeleted(trx);
    await sql.rows({ text: 'TRUNCATE handz.reactor_checkpoints' });
    await settleFact(sql, 'restoring', archive.trailer.sha256);
  });
}

/** Migrations need knex's transaction, and the rest plain statements on the same connection. */
async function sqlWithin(trx: Knex.Transaction): Promise<Sql> {
  const client = (await (trx.client as Knex.Client).acquireConnection()) as pg.PoolClient;
  return {
    rows: async <Row>({ text, values }: Statement) =>
      (await client.query(text, values)).rows as Row[],
  };
}
