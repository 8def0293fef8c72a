import type { Sql } from '../postgres/database.js';

const HANDOVERS = 'handz.notice_handovers';

interface Holder {
  readonly userId: string;
  readonly deviceId: string;
}

export async function readHandovers(sql: Sql, holder: Holder): Promise<Map<string, number>> {
  const rows = await sql.rows<{ id: string; times: number }>({
    text: `SELECT notice_id AS id, times FROM ${HANDOVERS} WHERE user_id = $1 AND device_id = $2`,
    values: [holder.userId, holder.deviceId],
  });
  return new Map(rows.map(({ id, times }) => [id, times]));
}

/** Counts one more for each, and gives the counts, which show a race with another request. */
export async function countHandovers(
  sql: Sql,
  { userId, deviceId }: Holder,
  notices: readonly { id: string; expiresAt: string }[],
): Promise<Map<string, number>> {
  if (notices.length === 0) return new Map();
  const rows = await sql.rows<{ id: string; times: number }>({
    text: `INSERT INTO ${HANDOVERS} AS h
           SELECT $1, $2, id, 1, expires_at
           FROM unnest($3::uuid[], $4::timestamptz[]) n (id, expires_at) ORDER BY id
           ON CONFLICT (user_id, device_id, notice_id) DO UPDATE SET times = h.times + 1
           RETURNING notice_id AS id, times`,
    values: [userId, deviceId, notices.map(({ id }) => id), notices.map((it) => it.expiresAt)],
  });
  return new Map(rows.map(({ id, times }) => [id, times]));
}

/** True if more may be waiting. */
export async function sweepHandovers(sql: Sql, now: number, limit: number): Promise<boolean> {
  const swept = await sql.rows({
    text: `DELETE FROM ${HANDOVERS} WHERE ctid = ANY(ARRAY(
             SELECT ctid FROM ${HANDOVERS} WHERE expires_at <= $1 LIMIT $2 FOR UPDATE SKIP LOCKED))
           RETURNING 1`,
    values: [new Date(now), limit],
  });
  return swept.length === limit;
}
