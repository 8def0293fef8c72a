import type { Knex } from 'knex';
import { ATTEMPT_MEMORY_MS } from '../../domain/accounts/throttle.js';

/** Frees space only: every reader of these rows checks their time itself. */
export async function sweepExpired(knex: Knex, now: number): Promise<void> {
  await knex('handz.link_tokens').where('expires_at', '<', new Date(now)).delete();
  await knex('handz.used_nonces').where('expires_at', '<', new Date(now)).delete();
  await knex('handz.attempts')
    .where('last_at', '<', new Date(now - ATTEMPT_MEMORY_MS))
    .delete();
  // No access token lives this long, so no node still needs to hear of these.
  await knex('handz.ended_sessions').whereRaw("ended_at < now() - interval '1 hour'").delete();
}
