import { DAY_MS } from '../../domain/time/calendar.js';
import type { Sql } from '../postgres/database.js';
import type { KeyRole } from './key-roles.js';

const AUDIT_RETENTION_DAYS = 365;

const RETENTION_MS = AUDIT_RETENTION_DAYS * DAY_MS;
const SWEPT_AT_ONCE = 50_000;

/** Ids, names, codes and counts. Never a user's content. */
export type AuditDetails = Record<string, string | number | boolean | null>;

export interface AuditEntry {
  readonly id: number;
  readonly at: Date;
  readonly keyName: string;
  readonly role: KeyRole;
  readonly action: string;
  readonly userId: string | null;
  readonly details: AuditDetails;
  /** Null while the request runs, and for good if its node died or its caller left first. */
  readonly status: number | null;
}

export interface AuditFilter {
  readonly before?: number;
  readonly keyName?: string;
  readonly userId?: string;
  readonly limit: number;
}

const LIVING_USER = (value: string): string =>
  `(SELECT id FROM handz.users WHERE id = ${value} FOR KEY SHARE)`;

export async function openEntry(
  sql: Sql,
  entry: Omit<AuditEntry, 'id' | 'status'>,
  status: number | null = null,
): Promise<number> {
  const { at, keyName, role, action, userId, details } = entry;
  const [row] = await sql.rows<{ id: number }>({
    text: `INSERT INTO handz.audit_entries (at, key_name, role, action, user_id, details, status)
           VALUES ($1, $2, $3, $4, ${LIVING_USER('$5')}, $6, $7) RETURNING id`,
    values: [at, keyName, role, action, userId, details, status],
  });
  return row?.id ?? 0;
}

export async function closeEntry(
  sql: Sql,
  { id, status, userId, details }: Pick<AuditEntry, 'id' | 'status' | 'userId' | 'details'>,
): Promise<void> {
  await sql.rows({
    text: `UPDATE handz.audit_entries
           SET status = $2, user_id = coalesce(user_id, ${LIVING_USER('$3')}), details = $4
           WHERE id = $1`,
    values: [id, status, userId, details],
  });
}

/** The newest first. */
export function listEntries(sql: Sql, filter: AuditFilter, now: number): Promise<AuditEntry[]> {
  const { before = Number.MAX_SAFE_INTEGER, limit, keyName, userId } = filter;
  const values: unknown[] = [before, new Date(now - RETENTION_MS), limit];
  const equal = (column: string, value?: string): string =>
    value === undefined ? '' : `AND ${column} = $${values.push(value)}`;
  return sql.rows({
    text: `SELECT id, at, key_name AS "keyName", role, action, user_id AS "userId", details, status
           FROM handz.audit_entries
           WHERE id < $1 AND at > $2 ${equal('key_name', keyName)} ${equal('user_id', userId)}
           ORDER BY id DESC LIMIT $3`,
    values,
  });
}

export async function sweepAudit(sql: Sql, now: number): Promise<void> {
  await sql.rows({
    text: `DELETE FROM handz.audit_entries WHERE id IN
             (SELECT id FROM handz.audit_entries WHERE at <= $1 LIMIT ${SWEPT_AT_ONCE})`,
    values: [new Date(now - RETENTION_MS)],
  });
}
