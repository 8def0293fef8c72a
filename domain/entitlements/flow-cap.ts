import type { JsonObject } from '../json/json-value.js';
import type { ProductValues } from '../product-values.js';
import { openConflictTag } from '../sync/conflict-type.js';
import type { GateRequest } from '../sync/entity-type.js';
import type { OpError } from '../sync/op.js';
import { activePlan, entitlementOf } from './entitlement.js';
import { softCapGate } from './soft-cap.js';

/** A deleted copy leaves its conflict open, so the search for live ones goes past the cap. */
const OPEN_CONFLICTS_SEARCHED = 1_000;

/** How many flows a user may edit: their oldest ones. Null is no cap. */
export function flowCap(
  entitlement: JsonObject,
  values: ProductValues,
  now: number,
): number | null {
  return activePlan(entitlement, now).plan === 'free' ? values.freeFlowCap : null;
}

/** The flows that a user may edit, or undefined when that is all of them. */
export function writableFlows({
  state,
  userId,
  values,
  now,
}: Pick<GateRequest, 'state' | 'userId' | 'values' | 'now'>): string[] | undefined {
  const cap = flowCap(entitlementOf(state, userId), values, now);
  return cap === null || state.liveCount('flow') <= cap ? undefined : state.oldest('flow', cap);
}

export function flowGate(request: GateRequest): OpError | undefined {
  const { kind, state, values, entityType, entityId } = request;
  const cap = flowCap(entitlementOf(state, request.userId), values, request.now);
  const count = state.liveCount(entityType);
  if (cap !== null && kind === 'create' && count >= cap) {
    const message = `The Free plan holds ${cap} flows. Delete one, or upgrade.`;
    return { code: 'FLOW_CAP_REACHED', message, gate: 'cap' };
  }
  if (kind === 'edit' && writableFlows(request)?.includes(entityId) === false) {
    const message = `The Free plan can edit its ${cap} oldest flows. Delete one, or upgrade.`;
    return { code: 'FLOW_READ_ONLY', message, gate: 'cap' };
  }
  if (cap !== null && kind === 'copy' && count >= cap && copiesAreCapped(request)) {
    const message = `${values.unresolvedCopyCap} conflict copies await a decision. Resolve one.`;
    return { code: 'COPY_CAP_REACHED', message, gate: 'cap' };
  }
  return softCapGate(request, values.flowSoftCap);
}

function copiesAreCapped({ state, values, entityType }: GateRequest): boolean {
  const open = state.tagged(openConflictTag(entityType), OPEN_CONFLICTS_SEARCHED);
  if (open.length < values.unresolvedCopyCap) return false;
  const live = open.filter((conflict) => {
    const entityId = state.entity(conflict)?.data?.copyId;
    return typeof entityId === 'string' && state.entity({ entityType, entityId })?.data;
  });
  return live.length >= values.unresolvedCopyCap;
}
