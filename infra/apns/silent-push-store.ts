import type { Sql } from '../postgres/database.js';
import type { PushAddress } from './push-gateway.js';

/**
 * A session is owed a silent push while `changed_to`, the last oplog id written by anyone else, is
 * above `pulled_to`, the last that it has been handed. Statements that take many rows
 * lock them in order, so that nodes cannot deadlock.
 */
const TABLE = 'handz.silent_pushes';

export interface StreamChange {
  readonly userId: string;
  readonly deviceId: string | null;
  readonly oplogId: number;
}

export interface SilentTiming {
  /** The soonest that a push may go. */
  readonly notBefore: number;
  /** The least time between two pushes to one session. */
  readonly gapMs: number;
}

export async function noteChanges(
  sql: Sql,
  changes: readonly StreamChange[],
  { notBefore, gapMs }: SilentTiming,
): Promise<void> {
  await sql.rows({
    name: 'silent-push-changes',
    text: `INSERT INTO ${TABLE} AS p (session_id, changed_to, due_for, due_at)
           SELECT s.id, max(c.oplog_id), max(c.oplog_id), $4
           FROM unnest($1::uuid[], $2::uuid[], $3::bigint[]) c (user_id, device_id, oplog_id)
           JOIN handz.sessions s
             ON s.user_id = c.user_id AND s.device_id IS DISTINCT FROM c.device_id
           JOIN handz.push_tokens t ON t.session_id = s.id
           GROUP BY s.id ORDER BY s.id
           ON CONFLICT (session_id) DO UPDATE SET changed_to = excluded.changed_to,
             due_for = CASE WHEN p.due_at IS NULL THEN excluded.due_for ELSE p.due_for END,
             due_at = coalesce(p.due_at, greatest($4, p.sent_at + $5 * interval '1 millisecond'))
           WHERE excluded.changed_to > greatest(p.changed_to, p.pulled_to)`,
    values: [
      changes.map(({ userId }) => userId),
      changes.map(({ deviceId }) => deviceId),
      changes.map(({ oplogId }) => oplogId),
      new Date(notBefore),
      gapMs,
    ],
  });
}

/** Takes the oplog id that each session has reached. */
export async function notePulls(sql: Sql, pulls: ReadonlyMap<string, number>): Promise<void> {
  await sql.rows({
    name: 'silent-push-pulls',
    text: `INSERT INTO ${TABLE} AS p (session_id, pulled_to)
           SELECT session_id, oplog_id FROM unnest($1::uuid[], $2::bigint[]) u (session_id, oplog_id)
           JOIN handz.push_tokens USING (session_id) ORDER BY session_id
           ON CONFLICT (session_id) DO UPDATE SET pulled_to = excluded.pulled_to
           WHERE p.pulled_to < excluded.pulled_to`,
    values: [[...pulls.keys()], [...pulls.values()]],
  });
}

export interface SilentPush {
  readonly sessionId: string;
  readonly pulledTo: number;
  readonly changedTo: number;
  /** `changedTo` as it was when the wait began. */
  readonly dueFor: number;
  readonly attempts: number;
  /** Null if the token has gone, or the session has expired. */
  readonly address: PushAddress | null;
  readonly registeredAt: Date | null;
  readonly lastAlertAt: Date | null;
}

/** No other node takes these before `until`. */
export function claimSilentPushes(
  sql: Sql,
  { now, until, limit }: { now: number; until: number; limit: number },
): Promise<SilentPush[]> {
  return sql.rows({
    name: 'silent-push-claim',
    text: `WITH claimed AS (
             UPDATE ${TABLE} SET due_at = $2, attempts = attempts + 1 WHERE session_id = ANY(ARRAY(
               SELECT session_id FROM ${TABLE} WHERE due_at <= $1
               ORDER BY due_at LIMIT $3 FOR UPDATE SKIP LOCKED))
             RETURNING *)
           SELECT s.id AS "sessionId", pulled_to AS "pulledTo", changed_to AS "changedTo",
                  due_for AS "dueFor", attempts, registered_at AS "registeredAt",
                  CASE WHEN token IS NOT NULL
                    THEN json_build_object('token', token, 'environment', environment) END AS address,
                  (SELECT max(counted_at) FROM handz.notifications n WHERE n.user_id = s.user_id)
                    AS "lastAlertAt"
           FROM claimed JOIN handz.sessions s ON s.id = claimed.session_id
           LEFT JOIN handz.push_tokens t ON t.session_id = s.id AND expires_at > $1`,
    values: [new Date(now), new Date(until), limit],
  });
}

/** Ends a claim. Any change above `settledTo` is owed a push at `nextAt`. */
export async function settleSilentPush(
  sql: Sql,
  sessionId: string,
  { settledTo, nextAt, sentAt }: { settledTo: number; nextAt: number; sentAt?: number },
): Promise<void> {
  await sql.rows({
    name: 'silent-push-settle',
    text: `UPDATE ${TABLE} SET attempts = 0, due_for = changed_to, sent_at = coalesce($4, sent_at),
             due_at = CASE WHEN changed_to > $2 THEN $3::timestamptz END
           WHERE session_id = $1`,
    values: [sessionId, settledTo, new Date(nextAt), sentAt ? new Date(sentAt) : null],
  });
}

export async function retrySilentPush(sql: Sql, sessionId: string, at: number): Promise<void> {
  await sql.rows({
    text: `UPDATE ${TABLE} SET due_at = $2 WHERE session_id = $1`,
    values: [sessionId, new Date(at)],
  });
}
