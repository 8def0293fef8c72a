import { versionData } from '../sync/decision.js';
import type { StateView } from '../sync/state-view.js';
import { OVERRIDE_TAG, type Move } from './move.js';

const OVERRIDES_READ = 1_000;

/** The names of those moves that this stream has held. A deleted move keeps its last name. */
export function moveNames(state: StateView, moveIds: readonly string[]): Map<string, string> {
  const names = new Map<string, string>();
  for (const entityId of moveIds) {
    const move = state.entity({ entityType: 'move', entityId });
    const data = move && (move.data ?? versionData(state, move, move.revision - 1));
    if (data) names.set(entityId, (data as Move).name);
  }
  return names;
}

/** The user's own names for catalog moves, by the catalog move's id. */
export function overridingNames(state: StateView): Map<string, string> {
  const names = new Map<string, string>();
  for (const ref of state.tagged(OVERRIDE_TAG, OVERRIDES_READ)) {
    const move = state.entity(ref)?.data as Move | undefined;
    if (move?.overridesMoveId && !move.conflictOf) names.set(move.overridesMoveId, move.name);
  }
  return names;
}
