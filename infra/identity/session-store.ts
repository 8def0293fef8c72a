import type { Knex } from 'knex';
import { PROMPT_TIMEOUT_MS, type Sql } from '../postgres/database.js';
import type { SignInMethod } from '../../domain/accounts/linking.js';

const SESSIONS = 'handz.sessions';
const DEVICES = 'handz.devices';
const ENDED = 'handz.ended_sessions';

/** Past this, a login ends the session that was used longest ago. */
const SESSIONS_PER_USER = 100;

/** A device that has logged out is remembered, so that strangers' failed logins do not delay it. */
const SIGNED_OUT_DEVICES_KEPT = 20;

export interface Device {
  readonly id: string;
  readonly name?: string;
  readonly platform?: string;
  readonly appVersion?: string;
  readonly timeZone?: string;
}

export interface Session {
  readonly sessionId: string;
  readonly userId: string;
  readonly deviceId: string;
}

export interface NewSession {
  readonly sessionId: string;
  readonly userId: string;
  readonly device: Device;
  readonly method: SignInMethod;
  readonly refreshHash: string;
  readonly now: number;
  readonly expiresAt: number;
}

/**
 * Two sessions may share a device id, as a phone and its restored backup do. Both keep working.
 * The caller holds the user's lock.
 */
export async function insertSession(trx: Knex.Transaction, session: NewSession): Promise<void> {
  const { sessionId, userId, device } = session;
  await trx(DEVICES)
    .insert({
      user_id: userId,
      id: device.id,
      name: device.name ?? null,
      platform: device.platform ?? null,
      app_version: device.appVersion ?? null,
      time_zone: device.timeZone ?? null,
      signed_in_at: new Date(session.now),
    })
    .onConflict(['user_id', 'id'])
    .merge();
  const others = trx(SESSIONS).where({ user_id: userId }).orderBy('expires_at', 'desc');
  await trx(SESSIONS)
    .whereIn('id', others.offset(SESSIONS_PER_USER - 1).select('id'))
    .delete();
  await trx(SESSIONS).insert({
    id: sessionId,
    user_id: userId,
    device_id: device.id,
    refresh_hash: session.refreshHash,
    method: session.method,
    started_at: new Date(session.now),
    refreshed_at: new Date(session.now),
    expires_at: new Date(session.expiresAt),
  });
  const inUse = trx(SESSIONS).where({ user_id: userId }).select('device_id');
  const oldest = trx(DEVICES)
    .where({ user_id: userId })
    .whereNotIn('id', inUse)
    .orderBy('signed_in_at', 'desc')
    .offset(SIGNED_OUT_DEVICES_KEPT);
  await trx(DEVICES).where({ user_id: userId }).whereIn('id', oldest.select('id')).delete();
}

export interface StoredSession extends Session {
  readonly refreshHash: string;
  readonly previousRefreshHash: string | null;
  /** How many times the refresh token has been replaced. */
  readonly generation: number;
  /** When the access token of this generation was first used. */
  readonly receivedAt: Date | null;
}

export function lockLiveSession(
  trx: Knex.Transaction,
  sessionId: string,
  now: number,
): Promise<StoredSession | undefined> {
  return trx(SESSIONS)
    .where({ id: sessionId })
    .where('expires_at', '>', new Date(now))
    .forUpdate()
    .first<StoredSession | undefined>({
      sessionId: 'id',
      userId: 'user_id',
      deviceId: 'device_id',
      refreshHash: 'refresh_hash',
      previousRefreshHash: 'previous_refresh_hash',
      generation: 'generation',
      receivedAt: 'received_at',
    });
}

export interface Rotation extends Omit<StoredSession, 'userId' | 'deviceId'> {
  readonly now: number;
  readonly expiresAt: number;
}

export async function rotateSession(knex: Knex, rotation: Rotation): Promise<void> {
  await knex(SESSIONS)
    .where({ id: rotation.sessionId })
    .update({
      refresh_hash: rotation.refreshHash,
      previous_refresh_hash: rotation.previousRefreshHash,
      generation: rotation.generation,
      received_at: rotation.receivedAt,
      refreshed_at: new Date(rotation.now),
      expires_at: new Date(rotation.expiresAt),
    });
}

export async function noteReceived(
  knex: Knex,
  { sessionId, generation }: { sessionId: string; generation: number },
  now: number,
): Promise<void> {
  await knex(SESSIONS)
    .where({ id: sessionId, generation, received_at: null })
    .update({ received_at: new Date(now) })
    .timeout(PROMPT_TIMEOUT_MS);
}

export async function sessionExists(sql: Sql, sessionId: string): Promise<boolean> {
  const found = await sql.rows({
    name: 'session-exists',
    text: `SELECT FROM ${SESSIONS} WHERE id = $1`,
    values: [sessionId],
    timeoutMs: PROMPT_TIMEOUT_MS,
  });
  return found.length === 1;
}

/** Each field that is given narrows which of the user's sessions are meant. */
export interface SessionFilter {
  readonly userId: string;
  readonly sessionId?: string;
  readonly exceptSessionId?: string;
  readonly deviceId?: string;
  readonly method?: SignInMethod;
  readonly startedBy?: number;
}

/** Gives the ids of those that it ended. */
export async function deleteSessions(knex: Knex, filter: SessionFilter): Promise<string[]> {
  const { userId, sessionId, exceptSessionId, deviceId, method, startedBy } = filter;
  const query = knex(SESSIONS).where({ user_id: userId });
  if (sessionId !== undefined) query.where({ id: sessionId });
  if (exceptSessionId !== undefined) query.whereNot({ id: exceptSessionId });
  if (deviceId !== undefined) query.where({ device_id: deviceId });
  if (method !== undefined) query.where({ method });
  if (startedBy !== undefined) query.where('started_at', '<=', new Date(startedBy));
  return (await query.delete().returning<{ id: string }[]>('id')).map(({ id }) => id);
}

/** The sessions that ended since an earlier answer's `at`, with an overlap for slow commits. */
export async function endedSince(
  knex: Knex,
  since: Date | null,
): Promise<{ at: Date; ids: string[] }> {
  const { rows } = await knex.raw<{ rows: [{ at: Date; ids: string[] }] }>(
    `SELECT now() AS at, ARRAY(
       SELECT id FROM ${ENDED} WHERE ended_at > coalesce(?, now()) - interval '10 seconds'
     ) AS ids`,
    [since],
  );
  return rows[0];
}
