import type {
  NotificationContext,
  NotificationType,
  SuppressedReason,
} from '../../domain/notifications/notification-types.js';
import { DAY_MS } from '../../domain/time/calendar.js';
import type { Sql } from '../postgres/database.js';

const TABLE = 'handz.notifications';

/** Longer than Apple retries a payment, so that one failure is never announced twice. */
const LOG_DAYS = 90;
const UNSENT_PER_USER = 200;
const SWEEP_ROWS = 5_000;

export interface NotificationEvent {
  readonly id: string;
  readonly userId: string;
  readonly typeId: NotificationType;
  readonly channel: 'push';
  readonly status: 'pending' | 'sent' | 'suppressed' | 'failed';
  readonly summary: boolean;
  readonly raisedAt: Date;
  readonly scheduledFor: Date;
  readonly sentAt: Date | null;
  readonly openedAt: Date | null;
  readonly suppressedReason: SuppressedReason | null;
  readonly failure: string | null;
  readonly context: NotificationContext;
  readonly appVersion: string | null;
}

/** The newest first. */
export function notificationEvents(
  sql: Sql,
  userId: string,
  { before, limit }: { before: { number: number; id: string } | undefined; limit: number },
): Promise<NotificationEvent[]> {
  return sql.rows({
    text: `SELECT id, user_id AS "userId", type_id AS "typeId", 'push' AS channel,
             CASE WHEN sent_at IS NOT NULL THEN 'sent' WHEN due_at IS NOT NULL THEN 'pending'
                  WHEN suppressed_reason IS NOT NULL THEN 'suppressed' ELSE 'failed' END AS status,
             summary, raised_at AS "raisedAt", scheduled_for AS "scheduledFor", sent_at AS "sentAt",
             opened_at AS "openedAt", suppressed_reason AS "suppressedReason", failure, context,
             app_version AS "appVersion"
           FROM ${TABLE} WHERE user_id = $1
             AND (raised_at, id) < (coalesce($2::timestamptz, 'infinity'), $3)
           ORDER BY raised_at DESC, id DESC LIMIT $4`,
    values: [userId, before ? new Date(before.number) : null, before?.id ?? userId, limit],
  });
}

/** Keeps the time of the first tap. False if the user has no such notification. */
export async function noteOpened(
  sql: Sql,
  { id, userId, now }: { id: string; userId: string; now: number },
): Promise<boolean> {
  const rows = await sql.rows({
    text: `UPDATE ${TABLE} SET opened_at = coalesce(opened_at, $3)
           WHERE id = $1 AND user_id = $2 RETURNING id`,
    values: [id, userId, new Date(now)],
  });
  return rows.length === 1;
}

/** The caps bound how many are sent. This bounds the imports that were held back or dropped. */
export async function trimUnsent(sql: Sql, userId: string): Promise<void> {
  await sql.rows({
    text: `DELETE FROM ${TABLE} WHERE id = ANY(ARRAY(
             SELECT id FROM ${TABLE}
             WHERE user_id = $1 AND type_id = 'N-INBOX-NEW-IMPORT' AND counted_at IS NULL
               AND (due_at IS NULL OR (summary AND attempts = 0))
             ORDER BY raised_at DESC, oplog_id DESC OFFSET $2))`,
    values: [userId, UNSENT_PER_USER],
  });
}

/** True if more may be left. A reminder for a distant day stays until that day is long past. */
export async function sweepLog(sql: Sql, now: number): Promise<boolean> {
  const rows = await sql.rows({
    text: `DELETE FROM ${TABLE} WHERE id = ANY(ARRAY(
             SELECT id FROM ${TABLE} WHERE scheduled_for < $1 LIMIT $2)) RETURNING 1`,
    values: [new Date(now - LOG_DAYS * DAY_MS), SWEEP_ROWS],
  });
  return rows.length === SWEEP_ROWS;
}
