import type { MarkedHead } from '../../../domain/log/mark.js';
import type { Sql } from './local-database.js';

/** The owner of the catalog's rows. Every other owner is a user's id. */
export const CATALOG = 'catalog';

export interface FirstSync {
  readonly groupsDone: readonly string[];
  readonly cursor?: string;
  /** The head when the first group was complete. Following every group starts from there. */
  readonly from?: MarkedHead;
}

export interface Resync {
  readonly kind: 'recovery' | 'repair';
  readonly cursor?: string;
}

/** How far this device has read one stream. It is always written with the rows that it covers. */
export interface StreamRecord {
  readonly email?: string | null;
  readonly cursor?: string;
  /** The rows show every event up to this oplog id. */
  readonly position: number;
  /** The newest head that the server has shown. Everything held is in the log that has it. */
  readonly seen?: MarkedHead;
  /** Counts the resets. Revisions mean something only within one epoch. */
  readonly epoch: number;
  readonly firstSync?: FirstSync;
  readonly resync?: Resync;
  readonly lastSyncAt?: number;
}

export async function readRecord(sql: Sql, owner: string): Promise<StreamRecord> {
  const [row] = await sql.query<{ json: string }>(
    'SELECT record_json AS json FROM streams WHERE owner = ?',
    [owner],
  );
  return row === undefined ? { position: 0, epoch: 0 } : (JSON.parse(row.json) as StreamRecord);
}

/** A field that is given as undefined is removed. */
export async function patchRecord(
  sql: Sql,
  owner: string,
  patch: Partial<StreamRecord>,
): Promise<StreamRecord> {
  const record = { ...(await readRecord(sql, owner)), ...patch };
  await sql.query('INSERT OR REPLACE INTO streams VALUES (?, ?)', [owner, JSON.stringify(record)]);
  return record;
}
