import type { Sql } from '../postgres/database.js';

/** A send, by its event in the sender's log. */
export interface SendRef {
  readonly senderId: string;
  readonly oplogId: number;
}

export async function retryLater(sql: Sql, send: SendRef, dueAt: number): Promise<void> {
  await sql.rows({
    text: `INSERT INTO handz.delivery_retries SELECT id, $2, $3 FROM handz.users WHERE id = $1
           ON CONFLICT (sender_id, oplog_id) DO UPDATE SET due_at = $3`,
    values: [send.senderId, send.oplogId, new Date(dueAt)],
  });
}

export function dueRetries(sql: Sql, now: number, count: number): Promise<SendRef[]> {
  return sql.rows({
    name: 'due-deliveries',
    text: `SELECT sender_id AS "senderId", oplog_id::float8 AS "oplogId" FROM handz.delivery_retries
           WHERE due_at <= $1 ORDER BY due_at, oplog_id LIMIT $2`,
    values: [new Date(now), count],
  });
}

export async function endRetries(sql: Sql, { senderId, oplogId }: SendRef): Promise<void> {
  await sql.rows({
    text: 'DELETE FROM handz.delivery_retries WHERE sender_id = $1 AND oplog_id = $2',
    values: [senderId, oplogId],
  });
}
