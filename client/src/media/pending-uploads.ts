import { GATE_TYPES, type ReasonCode } from '../../../domain/entitlements/reason-code.js';
import type { Workspace } from '../account/workspace.js';
import type { Failure } from '../api/sync.js';
import { failureOf } from '../client-error.js';
import type { Sql, Transaction } from '../store/local-database.js';
import { Records } from '../store/records.js';
import type { MediaTarget } from './api.js';

const KIND = 'pendingUpload';

export interface Pending {
  readonly id: string;
  readonly attachTo: MediaTarget;
  readonly name?: string;
  readonly bytes: number;
  readonly sentBytes: number;
  readonly sha256?: string;
  readonly uploadId?: string;
  /** Of the op that attaches it, once the server has every byte. */
  readonly opId?: string;
  readonly error?: Failure;
  /** Sending it again would fail the same way. */
  readonly blocked?: boolean;
  /** Its file is gone, and the server has yet to hear. */
  readonly cancelled?: boolean;
}

export const pendingUploads = new Records<Pending>(KIND);

export async function listPending(sql: Sql, userId: string): Promise<Pending[]> {
  return (await pendingUploads.list(sql, userId)).map(({ value }) => value);
}

export function putPending(tx: Transaction, userId: string, pending: Pending): Promise<void> {
  return pendingUploads.put(tx, userId, pending.id, pending, { unsent: !pending.cancelled });
}

/** Over what is stored now, so that it undoes no cancellation. */
export function updatePending(
  workspace: Workspace,
  id: string,
  changes: Partial<Pending>,
): Promise<void> {
  return workspace.write(async (tx) => {
    const stored = await pendingUploads.get(tx, workspace.userId, id);
    if (stored !== undefined) await putPending(tx, workspace.userId, { ...stored, ...changes });
  });
}

/** Of every account on this device, since a logout seals pending uploads and keeps their files. */
export async function neededFiles(sql: Sql): Promise<Set<string>> {
  const rows = await sql.query<{ key: string }>(
    'SELECT key FROM records WHERE kind = ? AND unsent',
    [KIND],
  );
  return new Set(rows.map(({ key }) => key));
}

/** With the gate that tells an app which screen to open. */
export function gatedFailure(error: unknown): Failure {
  const failure = failureOf(error);
  const gate = GATE_TYPES[failure.code as ReasonCode];
  return gate ? { ...failure, gate } : failure;
}
