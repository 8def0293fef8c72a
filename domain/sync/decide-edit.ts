import { jsonEqual, type JsonObject } from '../json/json-value.js';
import { copyDecision, settledDecision } from './conflict-decision.js';
import { policyOf, settle } from './conflict-policy.js';
import {
  passGate,
  typeOf,
  validData,
  versionData,
  type Decision,
  type DecisionContext,
} from './decision.js';
import type { WriteKind } from './entity-type.js';
import { applyPayload, validateEntity } from './entity-validation.js';
import { parseTime } from './field-schemas.js';
import { mergeObjects } from './merge.js';
import { baseOf, rejectStale, type OpBase } from './op-base.js';
import { reject, type Op } from './op.js';
import { asRevision } from './parse-op.js';

/** Turns some version of an entity into what the device wants of it. */
type Edit = (version: JsonObject | null) => JsonObject;

export function decideUpsert(context: DecisionContext, op: Op): Decision {
  const type = typeOf(context, op);
  const base = baseOf(op, context.state);
  return decideEdit(context, op, base, (version) => applyPayload(type, version, op.payload));
}

export function decideRevert(context: DecisionContext, op: Op): Decision {
  const path = 'payload.toRevision';
  const revision = asRevision(op.payload.toRevision ?? null);
  if (!revision) reject('INVALID_OP', 'toRevision must be a whole number from 1.', path);
  const base = baseOf(op, context.state);
  const version = versionData(context.state, op, revision);
  if (version === undefined) reject('ENTITY_NOT_FOUND', `There is no revision ${revision}.`, path);
  if (version === null) reject('ENTITY_DELETED', `Revision ${revision} is a deletion.`, path);
  const data = base.copyId === undefined ? version : { ...version, conflictOf: op.entityId };
  return decideEdit(context, op, base, () => data);
}

export function decideDelete(context: DecisionContext, op: Op): Decision {
  const base = baseOf(op, context.state);
  const outcome = { status: 'applied', copyId: base.copyId } as const;
  const server = base.current?.data ?? null;
  if (server === null) return { writes: [], outcome };
  if (!base.stale && !base.diverged) return { writes: [{ ...base.target, data: null }], outcome };
  if (policyOf(typeOf(context, op), op.onConflict) === 'strict') rejectStale(base);
  return settledDecision(context, op, base, { resolution: 'serverWins', incoming: null });
}

/** Brings back the version before the deletion. It replaces no work, so no base can be stale. */
export function decideRestore(context: DecisionContext, op: Op): Decision {
  const base = baseOf(op, context.state);
  const { target, current, copyId } = base;
  if (current === undefined) reject('ENTITY_NOT_FOUND', 'The entity never existed.', 'entityId');
  const outcome = { status: 'applied', copyId } as const;
  // The device has what it deleted, which may be older than what is restored or still alive.
  const unseen = base.stale || base.diverged;
  const view = unseen ? { deviceView: lastSeenAlive(context, op, base) } : {};
  if (current.data !== null) return { writes: [], outcome, ...view };
  passGate(context, target, copyId === undefined ? 'create' : 'copy');
  const data = versionData(context.state, target, current.revision - 1) ?? {};
  return { writes: [{ ...target, data }], outcome, ...view };
}

function lastSeenAlive({ state }: DecisionContext, op: Op, base: OpBase): JsonObject | null {
  const seen = base.data();
  if (seen !== null || op.baseRevision === undefined) return seen;
  return versionData(state, op, op.baseRevision - 1) ?? null;
}

function decideEdit(context: DecisionContext, op: Op, base: OpBase, edit: Edit): Decision {
  const type = typeOf(context, op);
  const server = base.current?.data ?? null;
  const seen = base.data();
  const incoming = validData(type, edit(seen));
  const applied = (data: JsonObject): Decision => {
    const outcome = { status: 'applied', copyId: base.copyId } as const;
    if (jsonEqual(data, server)) return { writes: [], outcome, deviceView: incoming };
    passGate(context, base.target, writeKind(base));
    return { writes: [{ ...base.target, data }], outcome, deviceView: incoming };
  };

  if (!base.stale && !base.diverged) return applied(incoming);
  if (server !== null && (jsonEqual(incoming, server) || jsonEqual(edit(server), server))) {
    return applied(server);
  }
  const ancestor = seen ?? type.defaults ?? {};
  if (!base.stale && server !== null) {
    // Nobody has written since the chain's last op, so only a clash with what was merged in counts.
    const merged = mergeObjects(ancestor, server, incoming);
    const validated = validateEntity(type, merged.value);
    if (!merged.clashed && validated.ok) return applied(validated.data);
  }

  const settlement = settle({
    type,
    opPolicy: op.onConflict,
    base: ancestor,
    server,
    incoming,
    incomingIsNewer: () => editTime(context, op) >= serverEditTime(context, base),
  });
  if (settlement.kind === 'strict') rejectStale(base);
  const writes = settlement.kind === 'settled' && settlement.data !== undefined;
  if (server !== null || writes) passGate(context, base.target, writeKind(base));
  if (settlement.kind === 'copy') return copyDecision(context, op, base, incoming);
  return settledDecision(context, op, base, { ...settlement, incoming });
}

function writeKind({ current, copyId }: OpBase): WriteKind {
  if (copyId === undefined) return current?.data ? 'edit' : 'create';
  return current?.data ? 'continueCopy' : 'copy';
}

/** When the user made the edit, by the server's clock. No edit is later than its arrival. */
export function editTime({ now, clockSkew }: DecisionContext, { createdAt }: Op): number {
  return createdAt === undefined ? now : Math.max(0, Math.min(now, createdAt + clockSkew));
}

function serverEditTime({ state }: DecisionContext, { current }: OpBase): number {
  const last = current && state.event(current.oplogId);
  return last?.meta.editedAt ?? parseTime(last?.event.recordedAt) ?? 0;
}
