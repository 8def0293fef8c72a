import type { StateView } from '../sync/state-view.js';
import type { PracticeSession } from './practice-session.js';

export interface PracticeSource {
  readonly status: 'live' | 'deleted' | 'unknown';
  /** An inbox item, a flow shared by another user, or a demo flow. A credit never pays for it. */
  readonly borrowed: boolean;
}

export function sourceOf(
  state: StateView,
  { flowId, inboxItemId = '' }: Pick<PracticeSession, 'flowId' | 'inboxItemId'>,
): PracticeSource {
  if (flowId === undefined) {
    const item = state.entity({ entityType: 'inboxItem', entityId: inboxItemId });
    return { status: item ? (item.data ? 'live' : 'deleted') : 'unknown', borrowed: true };
  }
  const ref = { entityType: 'flow', entityId: flowId };
  const held = state.entity(ref);
  if (held !== undefined) {
    return { status: held.data ? 'live' : 'deleted', borrowed: held.source !== undefined };
  }
  const demo = state.inCatalog(ref);
  return { status: demo ? 'live' : 'unknown', borrowed: demo };
}
