import type { JsonObject } from '../../json/json-value.js';
import { serverEvent } from '../../server-events.js';
import type { DecidedEvent, PushContext } from '../../sync/decide-push.js';
import { isOpen, shareWithTag, type FolderShare } from './folder-share.js';
import { without } from './shared-fields.js';

const SHARES_PER_EVENT = 100;

/** Ends some of an owner's shares with a deleted account, and takes its name off them. */
export function endShares(context: PushContext, userId: string): { events: DecidedEvent[] } {
  const { state } = context;
  const writes = state.tagged(shareWithTag(userId), SHARES_PER_EVENT).map((ref) => {
    const share = state.entity(ref)?.data ?? {};
    const ended: JsonObject = isOpen(share as FolderShare) ? { status: 'left' } : {};
    return { ...ref, data: { ...without(share, ['participant']), ...ended } };
  });
  if (writes.length === 0) return { events: [] };
  return { events: [serverEvent(context, 'PARTICIPANT_ERASED', writes)] };
}
