import { gateMessages } from '../messages/en/gate.js';
import type { GateRequest } from '../sync/entity-type.js';
import { opError, type OpError } from '../sync/op.js';
import { fits, type Room } from './fits.js';

/** The ceiling that guards storage on every plan. Edits and deletions are never held back by it. */
export function softCapGate(request: GateRequest, cap: number): OpError | undefined {
  const { kind, state, entityType } = request;
  if (kind !== 'create' && kind !== 'copy') return undefined;
  return softCapError(entityType, { held: state.liveCount(entityType), cap });
}

export function softCapError(entityType: string, room: Room): OpError | undefined {
  if (fits(room)) return undefined;
  return opError('SOFT_CAP_REACHED', gateMessages.softCap({ entityType, cap: room.cap }), {
    gate: 'softCap',
  });
}
