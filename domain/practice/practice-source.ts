import type { DecisionContext } from '../sync/decision.js';
import type { PracticeSession } from './practice-session.js';

/** `borrowed` is not in the user's own library. A credit never pays for it. */
export type Source = 'saved' | 'deleted' | 'borrowed' | 'unknown';

export function sourceOf(
  context: DecisionContext,
  { flowId, inboxItemId = '' }: Pick<PracticeSession, 'flowId' | 'inboxItemId'>,
): Source {
  const { state } = context;
  if (flowId === undefined) {
    const item = state.entity({ entityType: 'inboxItem', entityId: inboxItemId });
    return item?.data ? 'borrowed' : 'unknown';
  }
  const own = state.entity({ entityType: 'flow', entityId: flowId });
  if (own !== undefined) return own.data === null ? 'deleted' : 'saved';
  return isBorrowedFlow(context, flowId) ? 'borrowed' : 'unknown';
}

/** Every way in which a user can hold a flow that is not theirs. Each counts as an inbox item. */
function isBorrowedFlow({ state }: DecisionContext, flowId: string): boolean {
  return state.inCatalog({ entityType: 'flow', entityId: flowId });
}
