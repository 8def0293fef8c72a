import type { Subscription } from '../../domain/entitlements/entitlement.js';
import type { SubscriptionState } from '../../domain/entitlements/subscription-change.js';
import type { Sql } from '../postgres/database.js';

const BEFORE_EVERY_ID = '00000000-0000-0000-0000-000000000000';

/** If this changes the user's state, it gets a later `as_of`, and a trigger puts it in the outbox. */
export async function saveSubscriptionState(
  sql: Sql,
  userId: string,
  subscription: Subscription | null,
  now: number,
): Promise<void> {
  await sql.rows({
    text: `INSERT INTO handz.subscription_states AS stored VALUES ($1, $2, $3)
           ON CONFLICT (user_id) DO UPDATE SET subscription = excluded.subscription,
             as_of = greatest(excluded.as_of, stored.as_of + interval '1 millisecond')
           WHERE stored.subscription IS DISTINCT FROM excluded.subscription`,
    values: [userId, new Date(now), subscription],
  });
}

export async function readSubscriptionState(
  sql: Sql,
  userId: string,
): Promise<SubscriptionState | undefined> {
  const [row] = await sql.rows<{ as_of: Date; subscription: Subscription | null }>({
    text: 'SELECT as_of, subscription FROM handz.subscription_states WHERE user_id = $1',
    values: [userId],
  });
  return row && { asOf: row.as_of.getTime(), subscription: row.subscription };
}

/** The next user, in order of id, whose log may lack their latest state. */
export async function nextInOutbox(
  sql: Sql,
  after: string | undefined,
): Promise<string | undefined> {
  const [row] = await sql.rows<{ user_id: string }>({
    name: 'subscription-outbox-next',
    text: 'SELECT user_id FROM handz.subscription_outbox WHERE user_id > $1 ORDER BY user_id LIMIT 1',
    values: [after ?? BEFORE_EVERY_ID],
  });
  return row?.user_id;
}

/** A state that was saved after `asOf` stays in the outbox. */
export async function clearOutbox(sql: Sql, userId: string, asOf: number): Promise<void> {
  await sql.rows({
    text: 'DELETE FROM handz.subscription_outbox WHERE user_id = $1 AND as_of <= $2',
    values: [userId, new Date(asOf)],
  });
}
