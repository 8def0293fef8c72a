import { randomUUID } from 'node:crypto';
import type { ClaimedUpload } from '../../domain/media/attach-media.js';
import { fits } from '../../domain/entitlements/fits.js';
import { MEDIA_LIMITS } from '../../domain/media/media-limits.js';
import type { HeldUpload, UploadFate } from '../../domain/media/upload-fate.js';
import { DAY_MS } from '../../domain/time/calendar.js';
import { LOCKS } from '../postgres/advisory-locks.js';
import type { Database, Sql } from '../postgres/database.js';

export interface Content {
  readonly sha256: string;
  readonly bytes: number;
}

export interface Upload extends Content {
  readonly id: string;
  readonly userId: string;
  readonly received: number;
  /** Null until the stored bytes have matched the hash. */
  readonly contentType: string | null;
}

export type CheckedUpload = HeldUpload & { readonly version: number };

const UPLOAD = `id, user_id AS "userId", sha256, bytes, received, content_type AS "contentType"`;
const RECHECK_MS = DAY_MS;

const milliseconds = (column: string): string => `(extract(epoch FROM ${column}) * 1000)::bigint`;

export async function findUpload(
  sql: Sql,
  userId: string,
  id: string,
): Promise<Upload | undefined> {
  const text = `SELECT ${UPLOAD} FROM handz.uploads WHERE id = $1 AND user_id = $2`;
  return (await sql.rows<Upload>({ text, values: [id, userId] }))[0];
}

export function uploadsOf(sql: Sql, userId: string): Promise<Upload[]> {
  const text = `SELECT ${UPLOAD} FROM handz.uploads WHERE user_id = $1 ORDER BY id`;
  return sql.rows({ text, values: [userId] });
}

/** Holds the user's upload of this content, or adds one if it fits. One node does so at a time. */
export function reserveUpload(
  database: Database,
  userId: string,
  { sha256, bytes }: Content,
  { capBytes, now }: { capBytes: number; now: number },
): Promise<Upload | 'full' | 'tooMany'> {
  return database.transaction(async (sql) => {
    const lock = 'SELECT pg_advisory_xact_lock($1, hashtext($2))';
    await sql.rows({ text: lock, values: [LOCKS.mediaQuota, userId] });
    const values = [userId, sha256, bytes, new Date(now + MEDIA_LIMITS.holdMs)];
    const [known] = await sql.rows<Upload>({
      text: `UPDATE handz.uploads SET held_until = $4, version = version + 1
             WHERE user_id = $1 AND sha256 = $2 AND bytes = $3 RETURNING ${UPLOAD}`,
      values,
    });
    if (known !== undefined) return known;
    const [{ used, count } = { used: 0, count: 0 }] = await sql.rows<{
      used: number;
      count: number;
    }>({
      text: `SELECT coalesce(sum(bytes), 0)::bigint AS used, count(*) FROM handz.uploads WHERE user_id = $1`,
      values: [userId],
    });
    if (!fits({ held: used, added: bytes, cap: capBytes })) return 'full';
    if (!fits({ held: count, cap: MEDIA_LIMITS.videos })) return 'tooMany';
    const [added] = await sql.rows<Upload>({
      text: `INSERT INTO handz.uploads (user_id, sha256, bytes, held_until, check_at, id)
             VALUES ($1, $2, $3, $4, $5, $6) RETURNING ${UPLOAD}`,
      values: [...values, new Date(now + RECHECK_MS), randomUUID()],
    });
    return added as Upload;
  });
}

export async function markReady(sql: Sql, id: string, contentType: string): Promise<void> {
  const text = 'UPDATE handz.uploads SET content_type = $2 WHERE id = $1';
  await sql.rows({ text, values: [id, contentType] });
}

/** No op can have claimed it, so it goes even while a last request is writing to it. */
export async function removeIfUnready(sql: Sql, id: string): Promise<void> {
  const text = 'DELETE FROM handz.uploads WHERE id = $1 AND content_type IS NULL';
  await sql.rows({ text, values: [id] });
}

export async function endHold(sql: Sql, id: string): Promise<void> {
  const text = `UPDATE handz.uploads SET held_until = 'epoch', version = version + 1 WHERE id = $1`;
  await sql.rows({ text, values: [id] });
}

/** Keeps a ready upload from being removed while this op is on its way to the log. */
export async function claimUpload(
  sql: Sql,
  { userId, id, opId }: { userId: string; id: string; opId: string },
  now: number,
): Promise<ClaimedUpload | undefined> {
  const [found] = await sql.rows<Omit<ClaimedUpload, 'claimedAt'>>({
    text: `WITH ready AS (
             UPDATE handz.uploads SET version = version + 1
             WHERE id = $1 AND user_id = $2 AND content_type IS NOT NULL RETURNING *
           ), claim AS (
             INSERT INTO handz.upload_claims SELECT id, $3, $4 FROM ready
             ON CONFLICT (upload_id, op_id) DO UPDATE SET claimed_at = excluded.claimed_at
           )
           SELECT bytes, sha256, content_type AS "contentType" FROM ready`,
    values: [id, userId, opId, new Date(now)],
  });
  return found && { ...found, claimedAt: now };
}

/** Read these before the log, so that `applyFate` notices any use in between. */
export function uploadsToCheck(
  sql: Sql,
  userId: string,
  only?: Pick<Content, 'sha256'>,
): Promise<CheckedUpload[]> {
  return sql.rows({
    text: `SELECT id, version, ${milliseconds('held_until')} AS "heldUntil", (
             SELECT coalesce(json_agg(json_build_object('opId', op_id, 'at', ${milliseconds('claimed_at')})), '[]')
             FROM handz.upload_claims WHERE upload_id = id) AS claims
           FROM handz.uploads WHERE user_id = $1 ${only ? 'AND sha256 = $2' : ''}`,
    values: only ? [userId, only.sha256] : [userId],
  });
}

export async function applyFate(
  sql: Sql,
  upload: CheckedUpload,
  { keep, heldUntil, endedClaims }: UploadFate,
): Promise<void> {
  if (!keep) return removeUpload(sql, upload);
  if (endedClaims.length === 0) return;
  await sql.rows({
    text: `WITH kept AS (
             UPDATE handz.uploads SET held_until = $3, version = version + 1
             WHERE id = $1 AND version = $2 RETURNING id
           )
           DELETE FROM handz.upload_claims
           WHERE upload_id IN (SELECT id FROM kept) AND op_id = ANY($4)`,
    values: [upload.id, upload.version, new Date(heldUntil), endedClaims],
  });
}

/** Frees its share of the cap at once. Its parts come loose, for the sweep. */
export async function removeUpload(
  sql: Sql,
  { id, version }: { id: string; version?: number },
): Promise<void> {
  const text = 'DELETE FROM handz.uploads WHERE id = $1 AND version = coalesce($2, version)';
  await sql.rows({ text, values: [id, version] });
}

/** A user with an upload that is due. Theirs are put off first, so that a failure holds up nobody. */
export async function takeDueUser(sql: Sql, now: number): Promise<string | undefined> {
  const [row] = await sql.rows<{ userId: string }>({
    text: `UPDATE handz.uploads SET check_at = $2 WHERE user_id = (
             SELECT user_id FROM handz.uploads WHERE check_at <= $1 ORDER BY check_at LIMIT 1
           ) RETURNING user_id AS "userId"`,
    values: [new Date(now), new Date(now + RECHECK_MS)],
  });
  return row?.userId;
}
