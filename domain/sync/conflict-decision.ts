import { jsonEqual, type JsonObject } from '../json/json-value.js';
import type { Conflict } from './conflict-type.js';
import { passGate, type Decision, type DecisionContext, type Write } from './decision.js';
import { derivedId } from './derived-id.js';
import { formatTime } from './field-schemas.js';
import type { OpBase } from './op-base.js';
import type { Op } from './op.js';

/**
 * The server's version stays, and the device's becomes a new entity beside it. The copy's id
 * follows from the op's. So it stays the same while a push is decided again with more rows loaded,
 * and an op that is resent after a restore finds its copy if another device has recovered it.
 */
export function copyDecision(
  context: DecisionContext,
  op: Op,
  base: OpBase,
  incoming: JsonObject,
): Decision {
  const copyId = derivedId(`copy/${op.opId}`);
  const data = { ...incoming, conflictOf: base.target.entityId };
  const copy = { entityType: op.entityType, entityId: copyId, data };
  const recovered = context.state.entity(copy) !== undefined;
  if (!recovered) passGate(context, copy, 'copy');
  const conflict = conflictWrite(context, {
    ...facts(context, op, base, false),
    resolution: 'copy',
    status: 'open',
    copyId,
    incoming: recovered ? { data: incoming } : { entityId: copyId, revision: 1 },
  });
  return {
    writes: recovered ? [conflict] : [copy, conflict],
    deviceView: recovered ? data : undefined,
    outcome: { status: 'conflict', resolution: 'copy', conflictId: conflict.entityId, copyId },
  };
}

/** A policy chose the result. The device's version is embedded unless it is that result. */
export function settledDecision(
  context: DecisionContext,
  op: Op,
  base: OpBase,
  settled: { resolution: string; incoming: JsonObject | null; data?: JsonObject },
): Decision {
  const { resolution, incoming, data } = settled;
  const changes = data !== undefined && !jsonEqual(data, base.current?.data);
  const known = facts(context, op, base, changes);
  const conflict = conflictWrite(context, {
    ...known,
    resolution,
    status: 'automatic',
    incoming: changes && jsonEqual(data, incoming) ? known.result : { data: incoming },
  });
  return {
    writes: changes ? [{ ...base.target, data }, conflict] : [conflict],
    outcome: { status: 'conflict', resolution, conflictId: conflict.entityId, copyId: base.copyId },
    deviceView: incoming,
  };
}

function facts(
  { deviceId, now }: DecisionContext,
  { opId }: Op,
  { target, current, ancestor }: OpBase,
  changes: boolean,
): Omit<Conflict, 'resolution' | 'status' | 'incoming'> {
  const { entityType, entityId } = target;
  const revision = current?.revision ?? 0;
  return {
    entityType,
    entityId,
    opId,
    deviceId,
    detectedAt: formatTime(now),
    ancestor,
    server: { entityId, revision },
    result: { entityId, revision: changes ? revision + 1 : revision },
  };
}

function conflictWrite(context: DecisionContext, conflict: Conflict): Write {
  return { entityType: 'conflict', entityId: context.newId(), data: conflict };
}
