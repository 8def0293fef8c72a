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

export async function dropSessionToken(sql: Sql, sessionId: string): Promise<void> {
  await sql.rows({
    text: 'DELETE FROM handz.push_tokens WHERE session_id = $1',
    values: [sessionId],
  });
}
