import type { Knex } from 'knex';
import type { Provider } from '../../domain/accounts/linking.js';

const IDENTITIES = 'handz.identities';

/** A person, as one provider names them. */
export interface IdentityKey {
  readonly provider: Provider;
  readonly subject: string;
}

export interface Identity extends IdentityKey {
  readonly userId: string;
  /** Whether the owner of the account's address is known to stand behind it. */
  readonly confirmed: boolean;
  readonly relayEmail: string | null;
  /** When the provider issued the newest token that was used here. */
  readonly authorisedAt: Date;
  readonly revokedAt: Date | null;
  readonly forwardsMail: boolean;
  readonly forwardingSetAt: Date | null;
  /** With `refreshToken`, what Apple needs to revoke the app's access. */
  readonly clientId: string | null;
  readonly refreshToken: string | null;
}

const COLUMNS = {
  provider: 'provider',
  subject: 'subject',
  userId: 'user_id',
  confirmed: 'confirmed',
  relayEmail: 'relay_email',
  authorisedAt: 'authorised_at',
  revokedAt: 'revoked_at',
  forwardsMail: 'forwards_mail',
  forwardingSetAt: 'forwarding_set_at',
  clientId: 'client_id',
  refreshToken: 'refresh_token',
} as const satisfies Record<keyof Identity, string>;

function rowOf(fields: Partial<Identity>): Record<string, unknown> {
  const entries = Object.entries(fields) as [keyof Identity, unknown][];
  return Object.fromEntries(entries.map(([name, value]) => [COLUMNS[name], value]));
}

export function findIdentity(knex: Knex, key: IdentityKey): Promise<Identity | undefined> {
  const { provider, subject } = key;
  return knex(IDENTITIES).where({ provider, subject }).first<Identity | undefined>(COLUMNS);
}

export function identitiesOf(knex: Knex, userId: string): Promise<Identity[]> {
  return knex(IDENTITIES)
    .where({ user_id: userId })
    .orderBy('provider')
    .select<Identity[]>(COLUMNS);
}

/** False if this person, or this user's place for the provider, is taken. */
export async function insertIdentity(
  knex: Knex,
  identity: IdentityKey & Pick<Identity, 'userId' | 'confirmed' | 'relayEmail' | 'authorisedAt'>,
): Promise<boolean> {
  const rows = await knex(IDENTITIES)
    .insert(rowOf(identity))
    .onConflict()
    .ignore()
    .returning('subject');
  return rows.length === 1;
}

export async function updateIdentity(
  knex: Knex,
  { provider, subject }: IdentityKey,
  fields: Partial<Identity>,
): Promise<void> {
  await knex(IDENTITIES).where({ provider, subject }).update(rowOf(fields));
}

/** Nothing shows that whoever reads a new address also stands behind the sign-ins made before it. */
export async function unconfirmIdentities(knex: Knex, userId: string): Promise<void> {
  await knex(IDENTITIES).where({ user_id: userId }).update({ confirmed: false });
}

export async function deleteIdentities(
  knex: Knex,
  of: Pick<Identity, 'userId'> & Partial<Pick<Identity, 'provider' | 'confirmed'>>,
): Promise<void> {
  await knex(IDENTITIES).where(rowOf(of)).delete();
}

/** False if it was used before. */
export async function useNonce(knex: Knex, hash: string, expiresAt: number): Promise<boolean> {
  const rows = await knex('handz.used_nonces')
    .insert({ hash, expires_at: new Date(expiresAt) })
    .onConflict()
    .ignore()
    .returning('hash');
  return rows.length === 1;
}
