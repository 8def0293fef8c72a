import type { JsonObject } from '../json/json-value.js';
import { gateMessages } from '../messages/en/gate.js';
import { openConflictTag } from '../sync/conflict-type.js';
import type { GateRequest } from '../sync/entity-type.js';
import { opError, type OpError } from '../sync/op.js';
import { entitlementSnapshot, type EntitlementSnapshot } from './entitlement-snapshot.js';
import { entitlementOf } from './entitlement.js';
import { checkGate, type Attempt } from './gate.js';
import { softCapGate } from './soft-cap.js';

/** A deleted copy leaves its conflict open, so the search for live ones goes past the cap. */
const OPEN_CONFLICTS_SEARCHED = 1_000;

type Account = Pick<GateRequest, 'state' | 'userId' | 'values' | 'now'>;

/** The snapshot by a user's state, or by the entitlement that a decision is about to give them. */
export function snapshotOf(
  { state, userId, values, now }: Account,
  entitlement: JsonObject = entitlementOf(state, userId),
): EntitlementSnapshot {
  return entitlementSnapshot({ entitlement, savedFlows: state.liveCount('flow') }, values, now);
}

/** The flows that a user may edit, which are their oldest, or undefined when that is all of them. */
export function writableFlows(
  account: Account,
  { savedFlowCap: cap, savedFlows }: EntitlementSnapshot = snapshotOf(account),
): string[] | undefined {
  return cap === null || savedFlows <= cap ? undefined : account.state.oldest('flow', cap);
}

/** Puts a write of a flow to the gate. A conflict copy may pass the plan's cap, to lose no work. */
export function flowGate(request: GateRequest): OpError | undefined {
  const { kind, values, entityId } = request;
  if (kind === 'continueCopy') return undefined;
  const snapshot = snapshotOf(request);
  const cap = snapshot.savedFlowCap ?? values.flowSoftCap;
  const attempt: Attempt =
    kind === 'edit'
      ? {
          action: 'editFlow',
          readOnly: writableFlows(request, snapshot)?.includes(entityId) === false,
        }
      : { action: 'saveFlow' };
  const { allowed, reasonCode: code } = checkGate(snapshot, attempt, values);
  if (allowed) return undefined;

  if (code === 'FLOW_READ_ONLY') {
    return opError(code, gateMessages.flowReadOnly({ cap }), { gate: 'cap' });
  }
  if (code === 'FLOW_CAP_REACHED' && kind === 'create') {
    return opError(code, gateMessages.flowCap({ cap }), { gate: 'cap' });
  }
  if (code === 'FLOW_CAP_REACHED' && copiesAreCapped(request)) {
    const message = gateMessages.copyCap({ cap: values.unresolvedCopyCap });
    return opError('COPY_CAP_REACHED', message, { gate: 'cap' });
  }
  return softCapGate(request, values.flowSoftCap);
}

function copiesAreCapped({ state, values, entityType }: GateRequest): boolean {
  const open = state.tagged(openConflictTag(entityType), OPEN_CONFLICTS_SEARCHED);
  if (open.length < values.unresolvedCopyCap) return false;
  const live = open.filter((conflict) => {
    const { data, source } = state.entity(conflict) ?? {};
    const entityId = source === undefined ? data?.copyId : undefined;
    return typeof entityId === 'string' && state.entity({ entityType, entityId })?.data;
  });
  return live.length >= values.unresolvedCopyCap;
}
