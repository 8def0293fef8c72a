import type { Knex } from 'knex';
import { ACCOUNT_CREATED, type TelemetryEntry } from '../../domain/analytics/telemetry-entry.js';
import { TELEMETRY_LIMITS } from '../../domain/analytics/telemetry-events.js';
import { DAY_MS } from '../../domain/time/calendar.js';
import { LEDGER } from '../identity/erasure-ledger.js';
import { LOCKS } from '../postgres/advisory-locks.js';

const TABLE = 'handz.telemetry';
const NUMBERED_AT_ONCE = 5_000;

const milliseconds = (column: string): string => `(extract(epoch FROM ${column}) * 1000)::float8`;

const isSignupOf = (userId: string): string =>
  `(user_id, id, type) = (${userId}, ${userId}, '${ACCOUNT_CREATED}')`;

const COLUMNS = `user_id AS "userId", id, type, device_id AS "deviceId", fields, position::text,
  ${milliseconds('recorded_at')} AS "recordedAt", ${milliseconds('occurred_at')} AS "occurredAt",
  telemetry_id AS "telemetryId"`;

export interface StoredTelemetry extends TelemetryEntry {
  readonly position: string;
  readonly telemetryId: number;
}

/** A repeat, or an entry of an account that has just gone, is left out. */
export async function addTelemetry(knex: Knex, entries: readonly TelemetryEntry[]): Promise<void> {
  if (entries.length === 0) return;
  await knex.raw(
    `INSERT INTO ${TABLE} (user_id, id, type, device_id, recorded_at, occurred_at, fields)
     SELECT "userId", given.id, type, "deviceId", to_timestamp("recordedAt" / 1000),
            to_timestamp("occurredAt" / 1000), fields
     FROM json_to_recordset(?) AS given("userId" uuid, id uuid, type text, "deviceId" uuid,
            "recordedAt" float8, "occurredAt" float8, fields json)
     JOIN handz.users ON users.id = "userId" FOR KEY SHARE OF users
     ON CONFLICT DO NOTHING`,
    [JSON.stringify(entries)],
  );
}

/**
 * Readers number what has been committed, one at a time, so no row appears behind a position that
 * was given out and no writer waits. The database's clock keeps an erased row's position from reuse.
 */
async function numberNewRows(knex: Knex): Promise<boolean> {
  if ((await knex(TABLE).whereNull('position').first('id')) === undefined) return false;
  await knex.transaction(async (trx) => {
    await trx.raw('SELECT pg_advisory_xact_lock(?, 0)', [LOCKS.telemetry]);
    await trx.raw(`
      WITH waiting AS (
        SELECT user_id, id, type, recorded_at, occurred_at FROM ${TABLE} WHERE position IS NULL
        ORDER BY recorded_at, id LIMIT ${NUMBERED_AT_ONCE}
      ), numbered AS (
        SELECT *, row_number() OVER (ORDER BY recorded_at, occurred_at NULLS FIRST, id, type) AS place
        FROM waiting
      ), counted AS (
        SELECT *, row_number() OVER (PARTITION BY user_id ORDER BY place) + greatest(0,
          (SELECT max(telemetry_id) FROM ${TABLE} WHERE user_id = numbered.user_id),
          (SELECT expired_through FROM ${TABLE} WHERE ${isSignupOf('numbered.user_id')})) AS own_place
        FROM numbered
      )
      UPDATE ${TABLE} stored SET telemetry_id = own_place, position = place + (
        SELECT greatest(max(position), (extract(epoch FROM clock_timestamp()) * 1e6)::bigint)
        FROM ${TABLE})
      FROM counted
      WHERE (stored.user_id, stored.id, stored.type) = (counted.user_id, counted.id, counted.type)`);
  });
  return true;
}

/** Leaves out those who have asked for erasure. An empty answer means that there is no more. */
async function read(knex: Knex, which: Knex.Raw, limit: number): Promise<StoredTelemetry[]> {
  for (;;) {
    const numbered = await numberNewRows(knex);
    const rows = await knex(TABLE)
      .where(which)
      .whereRaw(`NOT EXISTS (SELECT FROM ${LEDGER} gone WHERE gone.user_id = telemetry.user_id)`)
      .orderBy('telemetry.position')
      .limit(limit)
      .select<StoredTelemetry[]>(knex.raw(COLUMNS));
    if (rows.length > 0 || !numbered) return rows;
  }
}

export function telemetryAfter(
  knex: Knex,
  after: string,
  limit: number,
): Promise<StoredTelemetry[]> {
  return read(knex, knex.raw('position > ?', [after]), limit);
}

export function unpublishedTelemetry(knex: Knex, limit: number): Promise<StoredTelemetry[]> {
  return read(knex, knex.raw('NOT published AND position IS NOT NULL'), limit);
}

export async function markPublished(knex: Knex, positions: readonly string[]): Promise<void> {
  await knex(TABLE).whereIn('position', positions).update({ published: true });
}

/** One user's entries, a page at a time, for their export. */
export async function* telemetryOf(knex: Knex, userId: string): AsyncIterable<object> {
  for (let last: { id: string; type: string } | undefined; ;) {
    const rows = await knex(TABLE)
      .where({ user_id: userId })
      .where(last ? knex.raw('(id, type) > (?, ?)', [last.id, last.type]) : knex.raw('true'))
      .orderBy(['id', 'type'])
      .limit(1_000)
      .select<{ id: string; type: string }[]>(
        ...['id', 'type', 'device_id as deviceId', 'recorded_at as recordedAt'],
        ...['occurred_at as occurredAt', 'fields'],
      );
    if (rows.length === 0) return;
    yield* rows;
    last = rows.at(-1);
  }
}

/** The signup, which stays, remembers the last number that went. Kafka and old files still hold it. */
export async function sweepTelemetry(knex: Knex, now: number): Promise<void> {
  await knex.raw(
    `WITH gone AS (
       DELETE FROM ${TABLE} WHERE type <> '${ACCOUNT_CREATED}' AND recorded_at < ?
       RETURNING user_id, telemetry_id
     ), last AS (
       SELECT user_id AS owner, max(telemetry_id) AS number FROM gone GROUP BY user_id
     )
     UPDATE ${TABLE} SET expired_through = greatest(expired_through, number)
     FROM last WHERE number IS NOT NULL AND ${isSignupOf('owner')}`,
    [new Date(now - TELEMETRY_LIMITS.keptDays * DAY_MS)],
  );
}
