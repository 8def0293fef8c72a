import { softCapError } from '../../entitlements/soft-cap.js';
import { canonicalJson } from '../../json/json-value.js';
import { passGate, type DecisionContext, type Write } from '../../sync/decision.js';
import { derivedId } from '../../sync/derived-id.js';
import { rejectIf } from '../../sync/op.js';
import type { FlowSnapshot } from '../links/shared-flow.js';
import { moveContent } from '../links/take-snapshot.js';

/**
 * The writes that copy a snapshot into the library. A move's id comes from its content, so a move
 * that was saved before is used again, with whatever the user has made of it since.
 */
export function saveSnapshot(
  context: DecisionContext,
  flowId: string,
  { flow, moves }: FlowSnapshot,
): Write[] {
  const { state, userId, values } = context;
  const ref = { entityType: 'flow', entityId: flowId };
  passGate(context, ref, 'create');

  const ids = new Map<string, string>();
  const added = new Map<string, Write>();
  for (const move of moves) {
    if (move.catalogId !== undefined) {
      ids.set(move.id, move.catalogId);
      continue;
    }
    const data = moveContent(move);
    const derived = derivedId(`saved-move/${userId}/${encodeURIComponent(canonicalJson(data))}`);
    const held = state.entity({ entityType: 'move', entityId: derived });
    const entityId = held?.source ? context.newId() : derived;
    ids.set(move.id, entityId);
    if (!held?.data || held.source) added.set(entityId, { entityType: 'move', entityId, data });
  }
  if (added.size > 0) {
    const held = state.liveCount('move');
    rejectIf(softCapError('move', { held, added: added.size, cap: values.moveSoftCap }));
  }
  const nodes = flow.nodes.map((node) => ({ ...node, moveId: ids.get(node.moveId) ?? '' }));
  return [...added.values(), { ...ref, data: { ...flow, nodes } }];
}
