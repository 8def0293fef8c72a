import type { Knex } from 'knex';
import { decideAttempt, type Throttle } from '../../domain/accounts/throttle.js';

const ATTEMPTS = 'handz.attempts';

/** `subject` is a keyed hash of an address, which may have no account. Each lane has its own count. */
export interface Counter {
  readonly subject: string;
  readonly lane: string;
}

/** Counts one attempt and gives 0, or counts nothing and gives the seconds left to wait. */
export async function spendAttempt(
  trx: Knex.Transaction,
  counter: Counter,
  throttle: Throttle,
  now: number,
): Promise<number> {
  // The update changes nothing. It takes the row's lock, so that nodes count one after another.
  const [row] = await trx(ATTEMPTS)
    .insert({ ...counter, count: 0, last_at: new Date(now) })
    .onConflict(['subject', 'lane'])
    .merge(['lane'])
    .returning<{ count: number; last_at: Date }[]>(['count', 'last_at']);
  const past = { count: row?.count ?? 0, lastAt: row?.last_at.getTime() ?? now };
  const decision = decideAttempt(throttle, past, now);
  if ('waitSeconds' in decision) return decision.waitSeconds;
  await trx(ATTEMPTS)
    .where(counter)
    .update({ count: decision.attempts.count, last_at: new Date(now) });
  return 0;
}

/** Sets a lane's count to none, and keeps the lane. */
export async function openLane(knex: Knex, counter: Counter, now: number): Promise<void> {
  await knex(ATTEMPTS)
    .insert({ ...counter, count: 0, last_at: new Date(now) })
    .onConflict(['subject', 'lane'])
    .merge();
}

export async function hasLane(knex: Knex, counter: Counter): Promise<boolean> {
  return (await knex(ATTEMPTS).where(counter).select('lane')).length === 1;
}

/** Clears one lane, or all of a subject's. */
export async function clearAttempts(knex: Knex, of: Counter | { subject: string }): Promise<void> {
  await knex(ATTEMPTS).where(of).delete();
}
