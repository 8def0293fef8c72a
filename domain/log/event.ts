import type { JsonObject } from '../json/json-value.js';

/** The type of an event that only takes up the oplog id of an erased one. */
export const PLACEHOLDER = 'PLACEHOLDER';

export interface EntityRef {
  readonly entityType: string;
  readonly entityId: string;
}

/** An entity's whole state after an event, or `null` once it is deleted. */
export interface Change extends EntityRef {
  readonly revision: number;
  readonly data: JsonObject | null;
  /** The entity left the subset that was asked for, or is no longer shared. It is not deleted. */
  readonly evicted?: true;
}

/** An event as devices receive it. */
export interface SyncEvent {
  readonly oplogId: number;
  readonly eventId: string;
  readonly type: string;
  readonly opId: string;
  /** Null when the server wrote the event on its own account. */
  readonly deviceId: string | null;
  /** The user who sent the op, when that is not the log's own. */
  readonly authorId?: string;
  readonly recordedAt: string;
  readonly detail?: JsonObject;
  readonly changes: readonly Change[];
}

/** What became of an accepted op. */
export interface Outcome {
  readonly status: 'applied' | 'conflict';
  readonly revision: number;
  readonly resolution?: string;
  readonly conflictId?: string;
  readonly copyId?: string;
}

/** Where the next op of a chain starts: the entity that it edits, as this op left it. */
export interface ChainLink {
  readonly entityId: string;
  readonly revision: number;
  /** The device holds something other than that revision: see `EventMeta.deviceView`. */
  readonly diverged?: true;
  /** And no policy has acted on that difference, so the next op's base is still stale. */
  readonly stale?: true;
}

/** Where a version stood in a log, which a restore may since have cut short. */
export type LogPlace = {
  readonly oplogId: number;
  readonly revision: number;
  readonly recordedAt: string;
};

/** A lost version that an op brought back. */
export interface Recovery {
  /** A second id for the op's receipt, by which the entity's later recoveries find it. */
  readonly slot: string;
  readonly eventId: string;
  readonly place?: LogPlace;
  /** The entity's revision that equals the lost version, if one does. */
  readonly isAt?: number;
}

/** Kept for good, so that a resent op gets its first result. */
export interface Receipt extends EntityRef {
  readonly fingerprint: string;
  readonly outcome: Outcome;
  /** Left out when the chain goes on from the op's own entity at the outcome's revision. */
  readonly link?: ChainLink;
  readonly recovery?: Recovery;
  /** The op was for another user's log. Its chain goes on there, from this op or revision. */
  readonly elsewhere?: {
    readonly userId?: string;
    readonly opId?: string;
    readonly revision?: number;
  };
}

/** What a mirror is a copy of: an entity in another user's log. Devices never see it. */
export interface Source {
  readonly userId: string;
  readonly entityId: string;
  /** The last revision there that was mirrored. */
  readonly revision: number;
  /** That log's head when it was read, so that a slow writer cannot undo a faster one. */
  readonly asOf: number;
}

/** Facts about a changed entity's past, recorded so that no fold has to look anything up. */
export interface Lineage {
  /** The oplog id that created or last restored it. */
  readonly bornAt: number;
  /** The oplog id that last changed a field by which devices choose subsets. */
  readonly movedAt: number;
  /** Those fields as they were, when this change moved or deleted it. */
  readonly movedFrom?: JsonObject;
  /** On every change of a mirror. An id that has held one never holds anything else. */
  readonly source?: Source;
}

export interface EventMeta {
  readonly receipt?: Receipt;
  /** One for each change, in the same order. */
  readonly lineage: readonly Lineage[];
  /** The entity as the device had it after this op, when the server's differs. */
  readonly deviceView?: JsonObject | null;
  /** After a delete on a stale base: the version that the device deleted, and can restore. */
  readonly deviceDeleted?: JsonObject;
  /** When the user made the edit, in milliseconds by the server's clock, if the op said. */
  readonly editedAt?: number;
  /** The op's own time, for analysts, where `editedAt` is absent or is the other side's of a merge. */
  readonly savedAt?: number;
  /** The oplog id of the last event of the atomic push that this one belongs to. */
  readonly atomicEnd?: number;
}

export interface LogEvent {
  readonly event: SyncEvent;
  readonly meta: EventMeta;
}

/** The ids under which an event's receipt is found. */
export function receiptIds({ event, meta: { receipt } }: LogEvent): string[] {
  if (receipt === undefined) return [];
  return receipt.recovery === undefined ? [event.opId] : [event.opId, receipt.recovery.slot];
}

export function parseEntityKey(key: string): EntityRef {
  const [entityType = '', entityId = ''] = key.split('/');
  return { entityType, entityId };
}

export function entityKey({ entityType, entityId }: EntityRef): string {
  return `${entityType}/${entityId}`;
}
