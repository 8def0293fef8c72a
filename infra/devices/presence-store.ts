import type { Knex } from 'knex';
import type { Sql } from '../postgres/database.js';

/** Longer than a long poll's wait and a stream's heartbeat. A node that dies leaves nobody online. */
const ONLINE_MS = 45_000;

export interface DeviceRef {
  readonly userId: string;
  readonly deviceId: string;
}

export interface Sighting extends DeviceRef {
  readonly at: number;
  readonly acknowledgedTo?: number;
  readonly appVersion?: string;
}

/** It skips a device that is being changed or removed, and takes rows in order, so cannot deadlock. */
export async function noteSightings(sql: Sql, sightings: readonly Sighting[]): Promise<void> {
  await sql.rows({
    name: 'device-sightings',
    text: `WITH seen AS (
             SELECT s.* FROM unnest($1::uuid[], $2::uuid[], $3::timestamptz[], $4::bigint[], $5::text[])
               s (user_id, id, seen_at, acknowledged_to, app_version)
             JOIN handz.devices d USING (user_id, id) FOR KEY SHARE OF d SKIP LOCKED
           ), updated AS (
             SELECT seen.* FROM seen JOIN handz.devices d USING (user_id, id)
             WHERE seen.app_version <> coalesce(d.app_version, '')
             FOR NO KEY UPDATE OF d SKIP LOCKED
           ), versions AS (
             UPDATE handz.devices d SET app_version = u.app_version FROM updated u
             WHERE (d.user_id, d.id) = (u.user_id, u.id)
           )
           INSERT INTO handz.device_presence AS p
           SELECT user_id, id, seen_at, acknowledged_to FROM seen ORDER BY user_id, id
           ON CONFLICT (user_id, device_id) DO UPDATE
           SET seen_at = greatest(p.seen_at, excluded.seen_at),
             acknowledged_to = CASE WHEN p.seen_at > excluded.seen_at
               THEN greatest(p.acknowledged_to, excluded.acknowledged_to)
               ELSE coalesce(excluded.acknowledged_to, p.acknowledged_to) END`,
    values: [
      sightings.map(({ userId }) => userId),
      sightings.map(({ deviceId }) => deviceId),
      sightings.map(({ at }) => new Date(at)),
      sightings.map(({ acknowledgedTo }) => acknowledgedTo ?? null),
      sightings.map(({ appVersion }) => appVersion ?? null),
    ],
  });
}

export interface DeviceRow {
  readonly userId: string;
  readonly id: string;
  readonly name: string | null;
  readonly platform: string | null;
  readonly appVersion: string | null;
  readonly signedIn: boolean;
  readonly online: boolean;
  readonly signedInAt: Date;
  readonly lastSeenAt: Date;
  readonly acknowledgedOplogId: number | null;
  /** Breaks ties in the list. A device's own id is unique only within its user. */
  readonly listId: string;
}

export interface DeviceFilter extends Partial<DeviceRef> {
  readonly online?: boolean;
  readonly platform?: string;
  readonly appVersion?: string;
  readonly before?: { readonly number: number; readonly id: string };
  readonly limit?: number;
}

const SIGNED_IN = `EXISTS (SELECT FROM handz.sessions s
  WHERE (s.user_id, s.device_id) = (d.user_id, d.id) AND s.expires_at > :now)`;

/** The most recently signed in first. */
export function listDevices(knex: Knex, now: number, filter: DeviceFilter): Promise<DeviceRow[]> {
  const { userId, deviceId, online, platform, appVersion, before, limit } = filter;
  const devices = knex.raw(
    `(SELECT d.user_id AS "userId", d.id, name, platform, app_version AS "appVersion",
        ${SIGNED_IN} AS "signedIn", coalesce(seen_at > :since, false) AND ${SIGNED_IN} AS online,
        signed_in_at AS "signedInAt", greatest(seen_at, signed_in_at) AS "lastSeenAt",
        acknowledged_to AS "acknowledgedOplogId",
        CAST(md5(concat(d.user_id, d.id)) AS uuid) AS "listId"
      FROM handz.devices d
      LEFT JOIN handz.device_presence p ON (p.user_id, p.device_id) = (d.user_id, d.id)) devices`,
    { now: new Date(now), since: new Date(now - ONLINE_MS) },
  );
  const query = knex.from(devices).orderByRaw('"signedInAt" DESC, "listId" DESC');
  const equal = Object.entries({ userId, id: deviceId, online, appVersion });
  query.where(Object.fromEntries(equal.filter(([, value]) => value !== undefined)));
  if (platform !== undefined) query.whereRaw('lower(platform) = lower(?)', [platform]);
  if (before)
    query.whereRaw('("signedInAt", "listId") < (?, ?)', [new Date(before.number), before.id]);
  if (limit !== undefined) query.limit(limit);
  return query.select<DeviceRow[]>();
}

export interface DeviceKind {
  readonly platform: string | null;
  readonly appVersion: string | null;
  readonly count: number;
  readonly online: number;
}

/** Counts every user's signed-in devices. */
export async function deviceKinds(knex: Knex, now: number): Promise<DeviceKind[]> {
  const { rows } = await knex.raw<{ rows: DeviceKind[] }>(
    `SELECT platform, app_version AS "appVersion", count(*),
       count(*) FILTER (WHERE seen_at > :since) AS online
     FROM handz.devices d
     LEFT JOIN handz.device_presence p ON (p.user_id, p.device_id) = (d.user_id, d.id)
     WHERE ${SIGNED_IN} GROUP BY 1, 2`,
    { now: new Date(now), since: new Date(now - ONLINE_MS) },
  );
  return rows;
}
