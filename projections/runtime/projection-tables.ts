import type { Position } from '../../infra/event-log/event-log.js';
import { LOCKS } from '../../infra/postgres/advisory-locks.js';
import type { Database, Sql } from '../../infra/postgres/database.js';
import { isLeased } from '../../infra/postgres/leases.js';
import {
  CHECKPOINTS,
  CREATE_CHECKPOINTS,
  readCheckpoints,
  type Checkpoint,
} from './checkpoints.js';
import { jobName, SCHEMAS, streamsTable, type Projection, type Slot } from './projection.js';

/** Below PostgreSQL's deadlock timeout, so that in a deadlock the switch gives way, not a reader. */
const SWITCH_LOCK_TIMEOUT_MS = 300;

export function tablesOf(projection: Projection, slot: Slot): string[] {
  const own = projection.tables.map((table) => `${SCHEMAS[slot]}.${table}`);
  return [streamsTable(projection.name, slot), ...own];
}

/** Creates whatever is missing, and starts a rebuild if the live tables are of an older version. */
export function installProjection(database: Database, projection: Projection): Promise<void> {
  return changeTables(database, async (sql) => {
    await sql.rows({ text: CREATE_CHECKPOINTS });
    const { live, rebuild } = await slotsOf(sql, projection);
    const isCurrent = (slot?: Checkpoint): boolean => slot?.version === projection.version;
    if (live === undefined || (isCurrent(live) && !(await allExist(sql, projection, 'live')))) {
      await resetSlot(sql, projection, 'live');
    }
    const outdated = (rebuild ?? live ?? projection).version < projection.version;
    if (outdated || (isCurrent(rebuild) && !(await allExist(sql, projection, 'rebuild')))) {
      await resetSlot(sql, projection, 'rebuild');
    }
  });
}

/** Makes empty tables beside the live ones, for a worker to fill. One under way just goes on. */
export function startRebuild(database: Database, projection: Projection): Promise<void> {
  return changeTables(database, async (sql) => {
    const { rebuild } = await slotsOf(sql, projection);
    if (rebuild === undefined) await resetSlot(sql, projection, 'rebuild');
  });
}

/** After a rollback: rebuilds tables of another version, once no worker runs that version. */
export function takeOverVersion(database: Database, projection: Projection): Promise<void> {
  return changeTables(database, async (sql) => {
    for (const slot of Object.values(await slotsOf(sql, projection))) {
      if (slot.version === projection.version) return;
      if (slot.version > projection.version && (await isLeased(sql, jobName(slot)))) return;
    }
    await resetSlot(sql, projection, 'rebuild');
  });
}

/**
 * Replaces the live tables with the rebuilt ones, unless those are behind. A reader sees all of one
 * set or the other. `passed` is a live position up to which the rebuild is known to have every
 * event: one that the log does not hold can be higher than any that the rebuild will reach.
 */
export function switchToRebuilt(
  database: Database,
  projection: Projection,
  passed: Position | undefined,
): Promise<void> {
  return changeTables(database, async (sql) => {
    await sql.rows({ text: `SET LOCAL lock_timeout = ${SWITCH_LOCK_TIMEOUT_MS}` });
    const values = [projection.name];
    await sql.rows({ text: `SELECT FROM ${CHECKPOINTS} WHERE name = $1 FOR UPDATE`, values });
    const { live, rebuild } = await slotsOf(sql, projection);
    if (rebuild === undefined) return;
    if (live !== undefined && live.position !== passed && rebuild.position < live.position) return;

    await sql.rows({ text: `DROP TABLE IF EXISTS ${tablesOf(projection, 'live').join()}` });
    for (const table of tablesOf(projection, 'rebuild')) {
      await sql.rows({ text: `ALTER TABLE ${table} SET SCHEMA ${SCHEMAS.live}` });
    }
    await sql.rows({
      text: `DELETE FROM ${CHECKPOINTS} WHERE name = $1 AND slot = 'live'`,
      values,
    });
    await sql.rows({ text: `UPDATE ${CHECKPOINTS} SET slot = 'live' WHERE name = $1`, values });
  });
}

export async function slotsOf(
  sql: Sql,
  { name }: Projection,
): Promise<Partial<Record<Slot, Checkpoint>>> {
  const own = (await readCheckpoints(sql)).filter((checkpoint) => checkpoint.name === name);
  return Object.fromEntries(own.map((checkpoint) => [checkpoint.slot, checkpoint]));
}

function changeTables(database: Database, work: (sql: Sql) => Promise<void>): Promise<void> {
  return database.transaction(
    work,
    `BEGIN; SELECT pg_advisory_xact_lock(${LOCKS.readModelTables}, 0)`,
  );
}

async function allExist(sql: Sql, projection: Projection, slot: Slot): Promise<boolean> {
  const missing = await sql.rows({
    text: 'SELECT name FROM unnest($1::text[]) name WHERE to_regclass(name) IS NULL',
    values: [tablesOf(projection, slot)],
  });
  return missing.length === 0;
}

async function resetSlot(sql: Sql, projection: Projection, slot: Slot): Promise<void> {
  await sql.rows({
    text: `INSERT INTO ${CHECKPOINTS} (name, slot, version) VALUES ($1, $2, $3)
           ON CONFLICT (name, slot) DO UPDATE SET version = excluded.version,
             generation = excluded.generation, position = '', last_event = NULL`,
    values: [projection.name, slot, projection.version],
  });
  const streams = streamsTable(projection.name, slot);
  await sql.rows({
    text: `DROP TABLE IF EXISTS ${tablesOf(projection, slot).join()};
           CREATE TABLE ${streams} (
             stream_id uuid PRIMARY KEY,
             oplog_id bigint NOT NULL,
             event_id uuid NOT NULL,
             status text NOT NULL,
             error text
           ) WITH (fillfactor = 70);
           CREATE INDEX ON ${streams} (status) WHERE status <> 'ok';
           ${projection.createTables(SCHEMAS[slot])}`,
  });
}
