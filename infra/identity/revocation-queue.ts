import type { Knex } from 'knex';

const QUEUE = 'handz.apple_revocations';

export interface Revocation {
  readonly id: string;
  readonly clientId: string;
  readonly refreshToken: string;
  readonly queuedAt: Date;
}

/** Keeps Apple's token past the account, until Apple has taken it back. */
export async function queueRevocation(knex: Knex, userId: string, now: number): Promise<void> {
  await knex.raw(
    `INSERT INTO ${QUEUE} SELECT gen_random_uuid(), client_id, refresh_token, :at, :at
     FROM handz.identities WHERE user_id = :userId AND refresh_token IS NOT NULL`,
    { userId, at: new Date(now) },
  );
}

/** Takes one that is due. Unless it is removed, it comes due again at `retryAt`. */
export async function claimRevocation(
  knex: Knex,
  now: number,
  retryAt: number,
): Promise<Revocation | undefined> {
  const { rows } = await knex.raw<{ rows: Revocation[] }>(
    `UPDATE ${QUEUE} SET due_at = ? WHERE id = (
       SELECT id FROM ${QUEUE} WHERE due_at <= ? ORDER BY due_at LIMIT 1 FOR UPDATE SKIP LOCKED
     ) RETURNING id, client_id AS "clientId", refresh_token AS "refreshToken", queued_at AS "queuedAt"`,
    [new Date(retryAt), new Date(now)],
  );
  return rows[0];
}

export async function removeRevocation(knex: Knex, id: string): Promise<void> {
  await knex(QUEUE).where({ id }).delete();
}
