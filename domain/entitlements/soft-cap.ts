import { gateMessages } from '../messages/en/gate.js';
import type { GateRequest } from '../sync/entity-type.js';
import { opError, type OpError } from '../sync/op.js';

/** The ceiling that guards storage on every plan. Edits and deletions are never held back by it. */
export function softCapGate(request: GateRequest, cap: number): OpError | undefined {
  const { kind, state, entityType } = request;
  if ((kind !== 'create' && kind !== 'copy') || state.liveCount(entityType) < cap) return undefined;
  return opError('SOFT_CAP_REACHED', gateMessages.softCap({ entityType, cap }), {
    gate: 'softCap',
  });
}
