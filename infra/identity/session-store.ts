import type { Knex } from 'knex';

const SESSIONS = 'handz.sessions';
const DEVICES = 'handz.devices';
const ENDED = 'handz.ended_sessions';

/** Past this, a login ends the session that was used longest ago. */
export const SESSIONS_PER_USER = 100;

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
  readonly refreshHash: string;
  readonly now: number;
  readonly expiresAt: number;
}

/** Two sessions may share a device id, as a phone and its restored backup do. Both keep working. */
export async function insertSession(trx: Knex.Transaction, session: NewSession): Promise<void> {
  const { sessionId, userId, device } = session;
  await trx('handz.users').where({ id: userId }).forNoKeyUpdate().select('id');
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
    expires_at: new Date(session.expiresAt),
  });
  const inUse = trx(SESSIONS).where({ user_id: userId }).select('device_id');
  await trx(DEVICES).where({ user_id: userId }).whereNotIn('id', inUse).delete();
}

export interface Rotation {
  readonly sessionId: string;
  readonly presentedHash: string;
  readonly nextHash: string;
  readonly now: number;
  readonly expiresAt: number;
}

/** Takes the current refresh token, or the one before it until the current one has been used. */
export async function rotateSession(knex: Knex, rotation: Rotation): Promise<Session | undefined> {
  const { sessionId, presentedHash, nextHash } = rotation;
  const [session] = await knex(SESSIONS)
    .where({ id: sessionId })
    .where('expires_at', '>', new Date(rotation.now))
    .whereRaw('? IN (refresh_hash, previous_refresh_hash)', [presentedHash])
    .update({
      refresh_hash: nextHash,
      previous_refresh_hash: presentedHash,
      expires_at: new Date(rotation.expiresAt),
    })
    .returning<Session[]>(['id as sessionId', 'user_id as userId', 'device_id as deviceId']);
  return session;
}

export async function sessionExists(knex: Knex, sessionId: string): Promise<boolean> {
  return (await knex(SESSIONS).where({ id: sessionId }).select('id')).length === 1;
}

export async function deleteSession(knex: Knex, sessionId: string): Promise<void> {
  await knex(SESSIONS).where({ id: sessionId }).delete();
  // No access token lives this long, so no node still needs to hear of these.
  await knex(ENDED).whereRaw("ended_at < now() - interval '1 hour'").delete();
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
