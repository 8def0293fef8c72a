import { jsonEqual, type JsonObject } from '../json/json-value.js';
import type { EntityState } from '../log/entity-state.js';
import { fieldMessages } from '../messages/en/field.js';
import { opMessages } from '../messages/en/op.js';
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
import { baseOf, lastSeenAlive, rejectStale, type OpBase } from './op-base.js';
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
  if (!revision) reject('INVALID_OP', fieldMessages.wholeFromOne({ path }), path);
  const base = baseOf(op, context.state);
  const version = versionData(context.state, op, revision);
  if (version === undefined) reject('ENTITY_NOT_FOUND', opMessages.noRevision({ revision }), path);
  if (version === null) reject('ENTITY_DELETED', opMessages.revisionDeleted({ revision }), path);
  const data = base.copyId === undefined ? version : { ...version, conflictOf: op.entityId };
  return decideEdit(context, op, base, () => data);
}

export function decideDelete(context: DecisionContext, op: Op): Decision {
  const base = baseOf(op, context.state);
  const outcome = { status: 'applied', copyId: base.copyId } as const;
  const server = base.current?.data ?? null;
  if (!base.stale && !base.diverged) {
    return { writes: server === null ? [] : [{ ...base.target, data: null }], outcome };
  }
  const deviceDeleted = lastSeenAlive(base, context.state);
  if (server === null) return { writes: [], outcome, deviceView: null, deviceDeleted };
  if (policyOf(typeOf(context, op), op.onConflict) === 'strict') rejectStale(base);
  const kept = settledDecision(context, op, base, { resolution: 'serverWins', incoming: null });
  return { ...kept, deviceDeleted };
}

/** Brings back the version before the deletion. It replaces no work, so it never conflicts. */
export function decideRestore(context: DecisionContext, op: Op): Decision {
  const base = baseOf(op, context.state);
  const { target, current, copyId } = base;
  if (current === undefined) reject('ENTITY_NOT_FOUND', opMessages.neverExisted(), 'entityId');
  const outcome = { status: 'applied', copyId } as const;
  // The device has what it deleted, which may be older than what is restored or still alive.
  const unseen = base.stale || base.diverged;
  const view = unseen ? { deviceView: lastSeenAlive(base, context.state), stale: true } : {};
  if (current.data !== null) return { writes: [], outcome, ...view };
  passGate(context, target, copyId === undefined ? 'create' : 'copy');
  const data = versionData(context.state, target, current.revision - 1) ?? {};
  return { writes: [{ ...target, data }], outcome, ...view };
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
    return { writes: [{ data, ...base.target }], outcome, deviceView: incoming };
  };

  if (!base.stale && !base.diverged) return applied(incoming);
  if (server !== null && (jsonEqual(incoming, server) || jsonEqual(edit(server), server))) {
    return { ...applied(server), stale: base.stale };
  }
  // The chain's own delete came last, so creating the entity again revives nothing unseen.
  if (!base.stale && server === null && seen === null) return applied(incoming);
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
    incomingIsNewer: () => editTime(context, op) >= serverEditTime(context, base.current),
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

export function serverEditTime(
  { state }: DecisionContext,
  current: EntityState | undefined,
): number {
  const last = current && state.event(current.oplogId);
  return last?.meta.editedAt ?? parseTime(last?.event.recordedAt) ?? 0;
}
