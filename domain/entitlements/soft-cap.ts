import type { GateRequest } from '../sync/entity-type.js';
import type { OpError } from '../sync/op.js';

/** The ceiling that guards storage on every plan. Edits and deletions are never held back by it. */
export function softCapGate(request: GateRequest, cap: number): OpError | undefined {
  const { kind, state, entityType } = request;
  if ((kind !== 'create' && kind !== 'copy') || state.liveCount(entityType) < cap) return undefined;
  const message = `An account holds at most ${cap} ${entityType}s. Delete some first.`;
  return { code: 'SOFT_CAP_REACHED', message, gate: 'softCap' };
}
