import type { JsonObject } from '../json/json-value.js';
import type { EntityState, StoredReceipt } from '../log/entity-state.js';
import type { ChainLink, EntityRef } from '../log/event.js';
import { opMessages } from '../messages/en/op.js';
import type { VersionRef } from './conflict-type.js';
import { refOf, versionData } from './decision.js';
import { opError, Rejection, type Op } from './op.js';
import type { StateView } from './state-view.js';

/** What an op was written against. */
export interface OpBase {
  /** The entity that the op acts on: its own, or the conflict copy that its chain made. */
  readonly target: EntityRef;
  readonly copyId?: string;
  readonly current: EntityState | undefined;
  /** Someone else has changed the target since the base. */
  readonly stale: boolean;
  /** An earlier op of the chain left the server with something that the device has not seen. */
  readonly diverged: boolean;
  readonly ancestor: VersionRef | null;
  /** The entity as the device saw it before this op. Read only when needed: it may need a load. */
  readonly data: () => JsonObject | null;
}

export function linkOf(receipt: StoredReceipt): ChainLink {
  return receipt.link ?? { entityId: receipt.entityId, revision: receipt.outcome.revision };
}

/** The entity as a device held it after one of its ops. */
export function deviceViewAfter(state: StateView, receipt: StoredReceipt): JsonObject | null {
  const { entityId, revision, diverged } = linkOf(receipt);
  if (diverged) return state.event(receipt.oplogId)?.meta.deviceView ?? null;
  return versionData(state, { entityType: receipt.entityType, entityId }, revision) ?? null;
}

export function baseOf(op: Op, state: StateView): OpBase {
  const previous = op.dependsOnOpId === undefined ? undefined : state.receipt(op.dependsOnOpId);
  const chained = previous?.entityType === op.entityType && previous.entityId === op.entityId;
  if (chained && op.dependsOnOpId !== undefined) {
    const { entityId, revision, diverged = false, stale = false } = linkOf(previous);
    const target = { entityType: op.entityType, entityId };
    const current = state.entity(target);
    return {
      target,
      copyId: entityId === op.entityId ? undefined : entityId,
      current,
      stale: stale || (current?.revision ?? 0) !== revision,
      diverged,
      ancestor: diverged ? { afterOpId: op.dependsOnOpId } : versionRef(entityId, revision),
      data: () => deviceViewAfter(state, previous),
    };
  }

  const current = state.entity(op);
  const revision = op.baseRevision ?? 0;
  const latest = current?.revision ?? 0;
  if (revision > latest) {
    const message = opMessages.baseAhead({ revision, latest });
    throw new Rejection(opError('REVISION_MISMATCH', message, { path: 'baseRevision' }), latest);
  }
  return {
    target: refOf(op),
    current,
    stale: revision !== latest,
    diverged: false,
    ancestor: versionRef(op.entityId, revision),
    data: () => versionData(state, op, revision) ?? null,
  };
}

/** The last live version that the device had of the op's entity, if the op tells. */
export function lastSeenAlive(base: OpBase, state: StateView): JsonObject | undefined {
  const { ancestor } = base;
  const seen = base.data();
  if (seen !== null || ancestor === null || 'data' in ancestor) return seen ?? undefined;
  if ('revision' in ancestor)
    return versionData(state, base.target, ancestor.revision - 1) ?? undefined;
  const deletion = state.receipt(ancestor.afterOpId);
  return deletion && state.event(deletion.oplogId)?.meta.deviceDeleted;
}

function versionRef(entityId: string, revision: number): VersionRef | null {
  return revision === 0 ? null : { entityId, revision };
}

export function rejectStale({ current }: OpBase): never {
  const revision = current?.revision ?? 0;
  const message = opMessages.baseStale({ revision });
  throw new Rejection(opError('REVISION_MISMATCH', message, { path: 'baseRevision' }), revision);
}
