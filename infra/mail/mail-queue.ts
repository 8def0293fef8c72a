import { randomUUID } from 'node:crypto';
import type { Knex } from 'knex';
import type { Sql } from '../postgres/database.js';
import type { MailKind } from '../../domain/accounts/account-mail.js';

const QUEUE = 'handz.mail_queue';

/** A row holds no text and no token. Both are made when the mail is sent. */
export interface QueuedMail {
  readonly id: string;
  readonly userId: string;
  readonly kind: MailKind;
  /** Where the node that queued it listens, for links when no public address is set. */
  readonly nodeUrl: string;
  readonly queuedAt: Date;
  readonly attempts: number;
}

export async function queueMail(
  knex: Knex,
  { userId, kind, nodeUrl }: Pick<QueuedMail, 'userId' | 'kind' | 'nodeUrl'>,
  now: number,
): Promise<void> {
  const at = new Date(now);
  const row = { user_id: userId, kind, node_url: nodeUrl, queued_at: at, due_at: at };
  await knex(QUEUE).insert({ id: randomUUID(), ...row });
}

/** Hides due mail from other nodes for a while. If this node dies, the mail comes due again. */
export function claimMail(
  sql: Sql,
  claim: { now: number; until: number; limit: number },
): Promise<QueuedMail[]> {
  return sql.rows({
    name: 'mail-claim',
    text: `WITH due AS MATERIALIZED (
       SELECT id FROM ${QUEUE} WHERE due_at <= $1 ORDER BY due_at LIMIT $2 FOR UPDATE SKIP LOCKED
     )
     UPDATE ${QUEUE} q SET due_at = $3, attempts = attempts + 1 FROM due WHERE q.id = due.id
     RETURNING q.id, user_id AS "userId", kind, node_url AS "nodeUrl",
               queued_at AS "queuedAt", attempts`,
    values: [new Date(claim.now), claim.limit, new Date(claim.until)],
  });
}

export async function isQueued(knex: Knex, id: string): Promise<boolean> {
  return (await knex(QUEUE).where({ id }).select('id')).length === 1;
}

export async function postponeMail(knex: Knex, id: string, dueAt: number): Promise<void> {
  await knex(QUEUE)
    .where({ id })
    .update({ due_at: new Date(dueAt) });
}

export async function removeMail(knex: Knex, id: string): Promise<void> {
  await knex(QUEUE).where({ id }).delete();
}
