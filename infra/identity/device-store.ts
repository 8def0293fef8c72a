import type { Knex } from 'knex';

const DEVICES = 'handz.devices';

export interface SignedInDevice {
  readonly id: string;
  readonly name: string | null;
  readonly platform: string | null;
  readonly appVersion: string | null;
  readonly timeZone: string | null;
  readonly signedInAt: Date;
  readonly lastSeenAt: Date;
}

/** The devices that have a live session, the most recently seen first. */
export async function signedInDevices(
  knex: Knex,
  userId: string,
  now: number,
): Promise<SignedInDevice[]> {
  const { rows } = await knex.raw<{ rows: SignedInDevice[] }>(
    `SELECT d.id, name, platform, app_version AS "appVersion", time_zone AS "timeZone",
            signed_in_at AS "signedInAt", max(refreshed_at) AS "lastSeenAt"
     FROM ${DEVICES} d JOIN handz.sessions s ON (s.user_id, s.device_id) = (d.user_id, d.id)
     WHERE d.user_id = ? AND expires_at > ?
     GROUP BY d.user_id, d.id ORDER BY "lastSeenAt" DESC, d.id`,
    [userId, new Date(now)],
  );
  return rows;
}

/** Those that have logged out too. */
export function knownDevices(
  knex: Knex,
  userId: string,
): Promise<Omit<SignedInDevice, 'lastSeenAt'>[]> {
  return knex(DEVICES)
    .where({ user_id: userId })
    .orderBy(['signed_in_at', 'id'])
    .select(
      'id',
      'name',
      'platform',
      'app_version as appVersion',
      'time_zone as timeZone',
      'signed_in_at as signedInAt',
    );
}

/** Whether this device has been signed in to the account of this address, and not revoked since. */
export async function isKnownDevice(knex: Knex, email: string, id: string): Promise<boolean> {
  const rows = await knex(DEVICES)
    .join('handz.users', 'users.id', 'user_id')
    .where({ email, 'devices.id': id })
    .select('user_id');
  return rows.length === 1;
}

/** Forgets the user's devices that have no session, or just one of them. */
export function forgetSignedOutDevices(knex: Knex, userId: string, id?: string): Promise<number> {
  const inUse = knex('handz.sessions').where({ user_id: userId }).select('device_id');
  return knex(DEVICES)
    .where({ user_id: userId, ...(id === undefined ? {} : { id }) })
    .whereNotIn('id', inUse)
    .delete();
}
