import type { OpErrorCode } from '../error-codes.js';
import type { JsonObject } from '../json/json-value.js';
import type { EntityRef } from '../log/event.js';
import { worded } from '../messages/format.js';
import type { Message, Worded } from '../messages/message.js';

export const CONFLICT_POLICIES = [
  'copy',
  'merge',
  'clientWins',
  'serverWins',
  'newest',
  'strict',
] as const;

export type ConflictPolicy = (typeof CONFLICT_POLICIES)[number];

export const OP_TYPES = [
  'UPSERT',
  'DELETE',
  'RESTORE',
  'REVERT',
  'RESOLVE_CONFLICT',
  'RECOVER',
] as const;

export type OpType = (typeof OP_TYPES)[number];

/** An op whose envelope is valid and whose ids and times are normalised. */
export interface Op extends EntityRef {
  readonly opId: string;
  /** One of `OP_TYPES`, or an action of the entity type. */
  readonly opType: string;
  readonly payload: JsonObject;
  readonly baseRevision?: number;
  readonly dependsOnOpId?: string;
  readonly onConflict?: ConflictPolicy;
  /** By the device's clock, in milliseconds. */
  readonly createdAt?: number;
  readonly shareId?: string;
}

export const GATES = ['account', 'paywall', 'cap', 'softCap'] as const;

export type Gate = (typeof GATES)[number];

export interface OpError extends Worded {
  readonly code: OpErrorCode;
  readonly path?: string;
  readonly gate?: Gate;
}

export interface OpResult {
  /** Null when the op had no id that could be read. */
  readonly opId: string | null;
  readonly status: 'applied' | 'conflict' | 'rejected' | 'blocked';
  readonly oplogId?: number;
  readonly revision?: number;
  readonly replayed?: true;
  readonly resolution?: string;
  readonly conflictId?: string;
  readonly copyId?: string;
  readonly error?: OpError;
}

/** Ends the decision of one op, from however deep. The push turns it into that op's result. */
export class Rejection extends Error {
  constructor(
    readonly error: OpError,
    readonly revision?: number,
  ) {
    super(error.code);
  }
}

/** Worded in English. Whoever shows it rewords it by its key. */
export function opError(
  code: OpErrorCode,
  message: Message,
  { path, gate }: Pick<OpError, 'path' | 'gate'> = {},
): OpError {
  return { code, ...worded(message), ...(path !== undefined && { path }), ...(gate && { gate }) };
}

export function reject(code: OpErrorCode, message: Message, path?: string): never {
  throw new Rejection(opError(code, message, { path }));
}

export function rejectIf(error: OpError | undefined): void {
  if (error !== undefined) throw new Rejection(error);
}
