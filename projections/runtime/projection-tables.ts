import type { Position } from '../../infra/event-log/event-log.js';
import { LOCKS } from '../../infra/postgres/advisory-locks.js';
import type { Database, Sql } from '../../infra/postgres/database.js';
import { isLeased } from '../../infra/postgres/leases.js';
import {
  CHECKPOINTS,
  CREATE_CHECKPOINTS,
  readCheckpoints,
  setPaused,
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

/**
 * Makes empty tables beside the live ones, for a worker to fill. One under way just goes on. Gives
 * the generation that the live tables will have once it is done.
 */
export function startRebuild(database: Database, projection: Projection): Promise<string> {
  return changeTables(database, async (sql) => {
    const { rebuild } = await slotsOf(sql, projection);
    return rebuild?.generation ?? resetSlot(sql, projection, 'rebuild');
  });
}

/** False for a rebuild that a change of version needs, which a worker would only start again. */
export function cancelRebuild(database: Database, projection: Projection): Promise<boolean> {
  return changeTables(database, async (sql) => {
    const { live, rebuild } = await slotsOf(sql, projection);
    if (rebuild === undefined) return live?.expected === null;
    if (rebuild.version !== live?.version) return false;
    await sql.rows({
      text: `DELETE FROM ${CHECKPOINTS} WHERE generation = $1`,
      values: [rebuild.generation],
    });
    await sql.rows({ text: `DROP TABLE IF EXISTS ${tablesOf(projection, 'rebuild').join()}` });
    return true;
  });
}

/** Under the tables' lock, so that a switch cannot lose it. */
export function pauseProjection(
  database: Database,
  { name }: Projection,
  paused: boolean,
): Promise<void> {
  return changeTables(database, (sql) => setPaused(sql, name, paused));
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
  { generation }: Checkpoint,
  passed: Position | undefined,
): Promise<void> {
  return changeTables(database, async (sql) => {
    const { live, rebuild } = await lockSlots(sql, projection);
    // It may have been cancelled, and another begun, since the caller read the feed.
    if (rebuild?.generation !== generation || live?.paused) return;
    if (live !== undefined && live.position !== passed && rebuild.position < live.position) return;
    await replaceLive(sql, projection, null);
  });
}

/**
 * Tables of a version that no worker runs can only fall behind, so the new ones go live unfinished.
 * No read is partial: each waits for its user's watermark, and has that stream read out of turn.
 */
export function switchIfAbandoned(database: Database, projection: Projection): Promise<void> {
  return changeTables(database, async (sql) => {
    const { live, rebuild } = await slotsOf(sql, projection);
    if (live === undefined || live.paused || live.version === projection.version) return;
    if (rebuild?.version !== projection.version || (await isLeased(sql, jobName(live)))) return;
    await lockSlots(sql, projection);
    await replaceLive(sql, projection, Math.max(live.applied, live.expected ?? 0));
  });
}

async function lockSlots(sql: Sql, projection: Projection): ReturnType<typeof slotsOf> {
  await sql.rows({ text: `SET LOCAL lock_timeout = ${SWITCH_LOCK_TIMEOUT_MS}` });
  const values = [projection.name];
  await sql.rows({ text: `SELECT FROM ${CHECKPOINTS} WHERE name = $1 FOR UPDATE`, values });
  return slotsOf(sql, projection);
}

async function replaceLive(
  sql: Sql,
  projection: Projection,
  expected: number | null,
): Promise<void> {
  await sql.rows({ text: `DROP TABLE IF EXISTS ${tablesOf(projection, 'live').join()}` });
  for (const table of tablesOf(projection, 'rebuild')) {
    await sql.rows({ text: `ALTER TABLE ${table} SET SCHEMA ${SCHEMAS.live}` });
  }
  await sql.rows({
    text: `DELETE FROM ${CHECKPOINTS} WHERE name = $1 AND slot = 'live'`,
    values: [projection.name],
  });
  await sql.rows({
    text: `UPDATE ${CHECKPOINTS} SET slot = 'live', expected = $2 WHERE name = $1`,
    values: [projection.name, expected],
  });
}

export async function slotsOf(
  sql: Sql,
  { name }: Projection,
): Promise<Partial<Record<Slot, Checkpoint>>> {
  const own = (await readCheckpoints(sql)).filter((checkpoint) => checkpoint.name === name);
  return Object.fromEntries(own.map((checkpoint) => [checkpoint.slot, checkpoint]));
}

function changeTables<T>(database: Database, work: (sql: Sql) => Promise<T>): Promise<T> {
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

async function resetSlot(sql: Sql, projection: Projection, slot: Slot): Promise<string> {
  const [made] = await sql.rows<{ generation: string }>({
    text: `INSERT INTO ${CHECKPOINTS} (name, slot, version) VALUES ($1, $2, $3)
           ON CONFLICT (name, slot) DO UPDATE SET version = excluded.version,
             generation = excluded.generation, position = '', last_event = NULL,
             applied = 0, expected = NULL, worked_ms = 0, advanced_at = now()
           RETURNING generation`,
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
  return made?.generation ?? '';
}
