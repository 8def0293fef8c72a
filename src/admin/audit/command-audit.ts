import { openEntry, type AuditDetails } from '../../../infra/admin/audit-store.js';
import { COMMAND_LINE } from '../../../infra/admin/key-roles.js';
import type { Sql } from '../../../infra/postgres/database.js';

/**
 * Enters a command that went straight to the stores, once it has succeeded. A backup is wanted most
 * when the database takes no writes, so an entry that cannot be stored fails nothing.
 */
export async function auditCommand(
  sql: Sql,
  command: string,
  details: AuditDetails,
  now: number,
): Promise<void> {
  const { name: keyName, role } = COMMAND_LINE;
  const entry = { at: new Date(now), keyName, role, action: `handz ${command}`, userId: null };
  await openEntry(sql, { ...entry, details }, 200).catch(() => undefined);
}
