import type { Sql } from '../postgres/database.js';
import type { KeyHolder } from './key-roles.js';

export interface StoredKey extends KeyHolder {
  readonly createdAt: Date;
  readonly lastUsedAt: Date | null;
  readonly revokedAt: Date | null;
}

const COLUMNS = `name, role, created_at AS "createdAt", last_used_at AS "lastUsedAt",
  revoked_at AS "revokedAt"`;

/** Nothing if the name is taken. A revoked key keeps its name, so the audit trail stays clear. */
export async function insertKey(
  sql: Sql,
  { name, role, hash, now }: KeyHolder & { hash: string; now: number },
): Promise<StoredKey | undefined> {
  const [key] = await sql.rows<StoredKey>({
    text: `INSERT INTO handz.api_keys (name, role, hash, created_at) VALUES ($1, $2, $3, $4)
           ON CONFLICT (name) DO NOTHING RETURNING ${COLUMNS}`,
    values: [name, role, hash, new Date(now)],
  });
  return key;
}

export async function workingKey(sql: Sql, hash: string): Promise<StoredKey | undefined> {
  const [key] = await sql.rows<StoredKey>({
    name: 'api-key',
    text: `SELECT ${COLUMNS} FROM handz.api_keys WHERE hash = $1 AND revoked_at IS NULL`,
    values: [hash],
  });
  return key;
}

export async function noteKeyUse(sql: Sql, name: string, now: number): Promise<void> {
  await sql.rows({
    text: 'UPDATE handz.api_keys SET last_used_at = $2 WHERE name = $1',
    values: [name, new Date(now)],
  });
}

export function listKeys(sql: Sql, after: string, limit: number): Promise<StoredKey[]> {
  return sql.rows({
    text: `SELECT ${COLUMNS} FROM handz.api_keys WHERE name > $1 ORDER BY name LIMIT $2`,
    values: [after, limit],
  });
}

export async function revokeKey(
  sql: Sql,
  name: string,
  now: number,
): Promise<StoredKey | undefined> {
  const [key] = await sql.rows<StoredKey>({
    text: `UPDATE handz.api_keys SET revoked_at = coalesce(revoked_at, $2) WHERE name = $1
           RETURNING ${COLUMNS}`,
    values: [name, new Date(now)],
  });
  return key;
}
