import type { Database, Sql } from '../postgres/database.js';
import type { PushAddress } from './push-gateway.js';

export const PERMISSIONS = ['unknown', 'granted', 'denied'] as const;

export type Permission = (typeof PERMISSIONS)[number];

export interface Registration extends PushAddress {
  readonly sessionId: string;
  readonly permission: Permission;
  readonly timeZone: string | undefined;
  readonly now: number;
}

/** Takes the token from whichever session had it. False if this session has ended. */
export function registerToken(database: Database, registration: Registration): Promise<boolean> {
  const { token, sessionId, environment, permission, timeZone, now } = registration;
  return database.transaction(async (sql) => {
    const sessions = await sql.rows({
      text: 'SELECT FROM handz.sessions WHERE id = $1 FOR NO KEY UPDATE',
      values: [sessionId],
    });
    if (sessions.length === 0) return false;
    await sql.rows({
      text: 'DELETE FROM handz.push_tokens WHERE session_id = $1 AND token <> $2',
      values: [sessionId, token],
    });
    await sql.rows({
      text: `INSERT INTO handz.push_tokens VALUES ($1, $2, $3, $4, $5, $6)
             ON CONFLICT (token) DO UPDATE SET session_id = $2, environment = $3,
               permission = $4, time_zone = $5, registered_at = $6`,
      values: [token, sessionId, environment, permission, timeZone ?? null, new Date(now)],
    });
    return true;
  });
}

export interface PushDevice extends PushAddress {
  readonly sessionId: string;
  readonly deviceId: string;
  readonly permission: Permission;
  readonly registeredAt: Date;
  readonly timeZone: string | null;
  readonly appVersion: string | null;
  /** The oplog id up to which it is known to have pulled. */
  readonly pulledTo: number;
  /** When it last pushed, pulled or held a stream. */
  readonly seenAt: Date | null;
}

/** Those with a live session, the one that registered last first. */
export function devicesOf(sql: Sql, userId: string, now: number): Promise<PushDevice[]> {
  return sql.rows({
    text: `SELECT token, environment, permission, s.id AS "sessionId", d.id AS "deviceId",
                  registered_at AS "registeredAt", coalesce(t.time_zone, d.time_zone) AS "timeZone",
                  app_version AS "appVersion", coalesce(pulled_to, 0) AS "pulledTo",
                  seen.seen_at AS "seenAt"
           FROM handz.sessions s
           JOIN handz.push_tokens t ON t.session_id = s.id
           JOIN handz.devices d ON (d.user_id, d.id) = (s.user_id, s.device_id)
           LEFT JOIN handz.silent_pushes p ON p.session_id = s.id
           LEFT JOIN handz.device_presence seen
             ON (seen.user_id, seen.device_id) = (s.user_id, s.device_id)
           WHERE s.user_id = $1 AND expires_at > $2 ORDER BY registered_at DESC, token`,
    values: [userId, new Date(now)],
  });
}

/** Keeps a token that was registered after `since`, since the app has then been installed again. */
export async function dropDeadToken(sql: Sql, token: string, since: number): Promise<void> {
  await sql.rows({
    text: 'DELETE FROM handz.push_tokens WHERE token = $1 AND registered_at <= $2',
    values: [token, new Date(since)],
  });
}

export async function dropSessionToken(sql: Sql, sessionId: string): Promise<void> {
  await sql.rows({
    text: 'DELETE FROM handz.push_tokens WHERE session_id = $1',
    values: [sessionId],
  });
}
