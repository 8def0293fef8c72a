import { randomInt } from 'node:crypto';
import type { Knex } from 'knex';
import { generatedHandle } from '../../domain/accounts/profile.js';
import { signupEntry } from '../../domain/analytics/telemetry-entry.js';
import { sqlState } from '../postgres/postgres-errors.js';
import { addTelemetry } from '../telemetry/telemetry-store.js';
import { LEDGER } from './erasure-ledger.js';

export interface User {
  readonly id: string;
  /** Null when a provider gave no address that this account could have. */
  readonly email: string | null;
  /** Becomes `email` once its link is used. */
  readonly pendingEmail: string | null;
  readonly passwordHash: string | null;
  readonly emailVerified: boolean;
  readonly displayName: string | null;
  readonly handle: string;
  readonly disabled: boolean;
  readonly createdAt: Date;
}

export type NewUser = Omit<User, 'pendingEmail' | 'handle' | 'disabled' | 'createdAt'>;

export type UserKey = { id: string } | { email: string } | { handle: string };

const USERS = 'handz.users';
const UNIQUE_VIOLATION = '23505';
const FRACTIONS = 2 ** 47;
const MOST_CLASHES = 20;

const COLUMNS = `id, email, password_hash AS "passwordHash", display_name AS "displayName", handle,
  email_verified_at IS NOT NULL AS "emailVerified", disabled_at IS NOT NULL AS disabled,
  created_at AS "createdAt", pending_email AS "pendingEmail"`;

/** Gives the user a generated handle. False if the email is taken. */
export async function insertUser(knex: Knex, user: NewUser, now: number): Promise<boolean> {
  const { id, email } = user;
  for (let clashes = 0; clashes < MOST_CLASHES; clashes++) {
    const inserted = await knex(USERS)
      .insert({
        id,
        email,
        password_hash: user.passwordHash,
        display_name: user.displayName,
        handle: generatedHandle(randomInt(FRACTIONS) / FRACTIONS, clashes),
        email_verified_at: user.emailVerified ? new Date(now) : null,
        created_at: new Date(now),
      })
      .onConflict()
      .ignore()
      .returning('id');
    if (inserted.length === 1) {
      await addTelemetry(knex, [signupEntry(id, now)]);
      return true;
    }
    if (email !== null && (await findUser(knex, { email })) !== undefined) return false;
  }
  throw new Error('No generated handle was free.');
}

/** The emptied row of a deleted account stays until its purge steps have run, and is nobody's. */
function present(knex: Knex, by: UserKey): Knex.QueryBuilder {
  return knex(USERS).where(by).whereRaw(`NOT EXISTS (SELECT FROM ${LEDGER} WHERE user_id = id)`);
}

export function findUser(knex: Knex, by: UserKey): Promise<User | undefined> {
  return present(knex, by).first<User | undefined>(knex.raw(COLUMNS));
}

/** Whatever changes who can get into an account takes this lock first, so those changes queue. */
export function lockUser(trx: Knex.Transaction, by: UserKey): Promise<User | undefined> {
  return present(trx, by).forNoKeyUpdate().first<User | undefined>(trx.raw(COLUMNS));
}

export async function setPasswordHash(knex: Knex, id: string, hash: string | null): Promise<void> {
  await knex(USERS).where({ id }).update({ password_hash: hash });
}

export async function markEmailVerified(knex: Knex, id: string, now: number): Promise<void> {
  await knex(USERS)
    .where({ id, email_verified_at: null })
    .update({ email_verified_at: new Date(now) });
}

export async function setPendingEmail(knex: Knex, id: string, email: string): Promise<void> {
  await knex(USERS).where({ id }).update({ pending_email: email });
}

/** False if another account has taken the address, and then the transaction is spoilt. */
export function adoptPendingEmail(trx: Knex.Transaction, id: string): Promise<boolean> {
  return isFree(
    trx(USERS)
      .where({ id })
      .update({ email: trx.ref('pending_email'), pending_email: null }),
  );
}

export async function setDisabledAt(knex: Knex, id: string, at: Date | null): Promise<void> {
  await knex(USERS).where({ id }).update({ disabled_at: at });
}

/** Every row that refers to the user goes too. */
export async function deleteUser(knex: Knex, id: string): Promise<void> {
  await knex(USERS).where({ id }).delete();
}

/** An undefined field keeps its value. False if the handle is taken, and then nothing changes. */
export async function updateProfile(
  knex: Knex,
  id: string,
  { displayName, handle }: { displayName?: string | null; handle?: string },
): Promise<boolean> {
  if (displayName === undefined && handle === undefined) return true;
  return isFree(knex(USERS).where({ id }).update({ display_name: displayName, handle }));
}

async function isFree(update: PromiseLike<unknown>): Promise<boolean> {
  try {
    await update;
    return true;
  } catch (error) {
    if (sqlState(error) === UNIQUE_VIOLATION) return false;
    throw error;
  }
}
