import type { SentNotification } from '../../domain/notifications/delivery-rules.js';
import type {
  NotificationContext,
  NotificationType,
  SuppressedReason,
} from '../../domain/notifications/notification-types.js';
import type { Sql } from '../postgres/database.js';

/** A row is in the outbox while it has a `due_at`, and stays on as its entry in the event log. */
const TABLE = 'handz.notifications';

interface Notification {
  readonly userId: string;
  /** What it is about. A user gets one for each, however often an event is seen. */
  readonly occasion: string;
  readonly type: NotificationType;
  readonly context: NotificationContext;
  readonly oplogId: number;
  readonly fromDeviceId: string | null;
}

export interface RaisedNotification extends Notification {
  readonly at: number;
}

export interface DueNotification extends Notification {
  readonly id: string;
  readonly summary: boolean;
  readonly dueAt: Date;
  readonly attempts: number;
  /** The sessions that a retry is for. Null is all. */
  readonly sessionsLeft: readonly string[] | null;
}

/** Leaves out those of a user who no longer exists. */
export async function raise(
  sql: Sql,
  raised: readonly RaisedNotification[],
  now: number,
): Promise<void> {
  await sql.rows({
    text: `INSERT INTO ${TABLE} (id, user_id, occasion, type_id, context, oplog_id, from_device_id,
                                 raised_at, scheduled_for, due_at)
           SELECT gen_random_uuid(), "userId", occasion, type, context, "oplogId", "fromDeviceId",
                  $2, at, at
           FROM jsonb_to_recordset($1) r ("userId" uuid, occasion text, type text, context jsonb,
                                          "oplogId" bigint, "fromDeviceId" uuid, at timestamptz)
           JOIN handz.users ON users.id = "userId"
           ON CONFLICT (user_id, occasion) DO NOTHING`,
    values: [
      JSON.stringify(raised.map((one) => ({ ...one, at: new Date(one.at) }))),
      new Date(now),
    ],
  });
}

/** Of the `limit` that have been due longest, apart from those of `except`. */
export async function usersWithDue(
  sql: Sql,
  { now, except, limit }: { now: number; except: readonly string[]; limit: number },
): Promise<string[]> {
  const rows = await sql.rows<{ userId: string }>({
    name: 'notifications-due',
    text: `SELECT user_id AS "userId" FROM ${TABLE} WHERE due_at <= $1 AND user_id <> ALL($2)
           ORDER BY due_at LIMIT $3`,
    values: [new Date(now), except, limit],
  });
  return [...new Set(rows.map(({ userId }) => userId))];
}

/** The user's next one, which no other node takes before `until`. */
export async function claimNext(
  sql: Sql,
  userId: string,
  { now, until }: { now: number; until: number },
): Promise<DueNotification | undefined> {
  const [claimed] = await sql.rows<DueNotification>({
    text: `WITH next AS (
             SELECT id, due_at FROM ${TABLE} WHERE user_id = $1 AND due_at <= $2
             ORDER BY due_at, oplog_id LIMIT 1 FOR UPDATE SKIP LOCKED)
           UPDATE ${TABLE} n SET due_at = $3, attempts = attempts + 1 FROM next WHERE n.id = next.id
           RETURNING n.id, user_id AS "userId", occasion, type_id AS type, context, summary, attempts,
             oplog_id AS "oplogId", from_device_id AS "fromDeviceId", next.due_at AS "dueAt",
             sessions_left AS "sessionsLeft"`,
    values: [userId, new Date(now), new Date(until)],
  });
  return claimed;
}

/** What else counts toward the user's caps. No other node gets an answer until the commit. */
export async function lockCounted(
  sql: Sql,
  { id, userId }: DueNotification,
  since: number,
): Promise<SentNotification[]> {
  await sql.rows({
    text: 'SELECT FROM handz.users WHERE id = $1 FOR NO KEY UPDATE',
    values: [userId],
  });
  const rows = await sql.rows<{ id: string; type: NotificationType; at: Date }>({
    text: `SELECT counted_as AS id, type_id AS type, counted_at AS at FROM ${TABLE}
           WHERE user_id = $1 AND counted_at >= $2 AND id <> $3`,
    values: [userId, new Date(since), id],
  });
  return rows.map((row) => ({ ...row, at: row.at.getTime() }));
}

/** Takes a place under the caps before the send, so that a crash after it cannot exceed them. */
export async function count(sql: Sql, id: string, sent: SentNotification): Promise<void> {
  await sql.rows({
    text: `UPDATE ${TABLE} SET counted_as = $2, counted_at = $3, suppressed_reason = NULL
           WHERE id = $1`,
    values: [id, sent.id, new Date(sent.at)],
  });
}

/** Ends the others that were waiting for the summary that this one carries. */
export async function foldIntoSummary(sql: Sql, { id, userId }: DueNotification): Promise<void> {
  await sql.rows({
    text: `UPDATE ${TABLE} SET due_at = NULL, summary = sent_at IS NOT NULL,
             suppressed_reason = CASE WHEN sent_at IS NULL THEN 'rate_limited' END
           WHERE user_id = $1 AND id <> $2 AND summary AND due_at IS NOT NULL`,
    values: [userId, id],
  });
}

export async function hold(
  sql: Sql,
  id: string,
  { until, reason, summary }: { until: number; reason: SuppressedReason; summary: boolean },
): Promise<void> {
  await sql.rows({
    text: `UPDATE ${TABLE} SET due_at = $2, attempts = attempts - 1, summary = $4,
             scheduled_for = CASE WHEN sent_at IS NULL THEN $2 ELSE scheduled_for END,
             suppressed_reason = CASE WHEN sent_at IS NULL THEN $3 END
           WHERE id = $1 AND due_at IS NOT NULL`,
    values: [id, new Date(until), reason, summary],
  });
}

export async function suppress(sql: Sql, id: string, reason: SuppressedReason): Promise<void> {
  await sql.rows({
    text: `UPDATE ${TABLE} SET due_at = NULL,
             suppressed_reason = CASE WHEN sent_at IS NULL THEN $2 END
           WHERE id = $1`,
    values: [id, reason],
  });
}

export interface Attempt {
  /** Set if APNs took it for any device. */
  readonly sent?: { readonly at: number; readonly appVersion: string | null };
  readonly failure?: string;
  readonly retry?: { readonly at: number; readonly sessionIds: readonly string[] };
}

/** One that has reached nobody gives its place under the caps back. */
export async function recordAttempt(
  sql: Sql,
  id: string,
  { sent, failure, retry }: Attempt,
): Promise<void> {
  await sql.rows({
    text: `UPDATE ${TABLE} SET sent_at = coalesce(sent_at, $2), suppressed_reason = NULL,
             app_version = coalesce(app_version, $3), failure = $4, due_at = $5, sessions_left = $6,
             counted_at = coalesce($2, CASE WHEN sent_at IS NOT NULL THEN counted_at END)
           WHERE id = $1`,
    values: [
      id,
      sent ? new Date(sent.at) : null,
      sent?.appVersion ?? null,
      failure ?? null,
      retry ? new Date(retry.at) : null,
      retry?.sessionIds ?? null,
    ],
  });
}
