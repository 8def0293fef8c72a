import { CATALOG_STREAM } from '../catalog/catalog-stream.js';
import type { EntityRef } from '../log/event.js';
import { serverEvent } from '../server-events.js';
import type { DecidedEvent, PushContext } from '../sync/decide-push.js';
import type { Write } from '../sync/decision.js';
import type { StateView } from '../sync/state-view.js';
import { NOTICE_LIMITS } from './notice-limits.js';
import { audienceTag, noticeType, type Notice } from './notice.js';
import type { HeldNotice } from './shown-notices.js';

export interface DecidedNotice {
  readonly events: DecidedEvent[];
  /** As the log has it, which is not the one given if an earlier call got that far. */
  readonly notice: Notice;
  /** The limit on live notices, if that refuses this one. */
  readonly fullAt?: number;
}

export const noticeRef = (entityId: string): EntityRef => ({
  entityType: noticeType.name,
  entityId,
});

/** An eviction, unlike a deletion, leaves no row on a device and is no part of a first sync. */
const eviction = (id: string): Write => ({ ...noticeRef(id), data: null, evicted: true });

/** The oldest first. */
function liveIds(state: StateView): string[] {
  return state.oldest(noticeType.name, state.liveCount(noticeType.name));
}

export function heldNotices(state: StateView): HeldNotice[] {
  return liveIds(state).flatMap((id) => {
    const data = state.entity(noticeRef(id))?.data;
    return data ? [{ id, data }] : [];
  });
}

export function decidePublication(context: PushContext, id: string, notice: Notice): DecidedNotice {
  const { state, userId } = context;
  const earlier = state.entity(noticeRef(id));
  if (earlier) return { events: [], notice: (earlier.data as Notice | null) ?? notice };
  if (notice.deviceIds?.length === 0) return { events: [], notice };

  const max = NOTICE_LIMITS[userId === CATALOG_STREAM ? 'liveForEveryone' : 'liveForUser'];
  const replaced = replacedBy(state, notice, max);
  if (state.liveCount(noticeType.name) - replaced.length >= max) {
    return { events: [], notice, fullAt: max };
  }
  const writes = [{ ...noticeRef(id), data: notice }, ...replaced.map(eviction)];
  return { events: [serverEvent(context, 'NOTICE_PUBLISHED', writes)], notice };
}

/** Those that no device would show once this one is there. */
function replacedBy(state: StateView, notice: Notice, max: number): string[] {
  if (notice.backlog === undefined) return [];
  const alike = new Set(state.tagged(audienceTag(notice), max).map(({ entityId }) => entityId));
  const excess = alike.size + 1 - notice.backlog;
  if (excess <= 0) return [];
  return liveIds(state)
    .filter((id) => alike.has(id))
    .slice(0, excess);
}

export function decideExpiry(
  context: PushContext,
  ids: readonly string[],
): { events: DecidedEvent[] } {
  const writes = ids
    .filter((id) => {
      const data = context.state.entity(noticeRef(id))?.data as Notice | null | undefined;
      return data && Date.parse(data.expiresAt) <= context.now;
    })
    .map(eviction);
  return { events: writes.length === 0 ? [] : [serverEvent(context, 'NOTICES_EXPIRED', writes)] };
}

export function decideWithdrawal(context: PushContext, id: string): { events: DecidedEvent[] } {
  const live = context.state.entity(noticeRef(id))?.data;
  return { events: live ? [serverEvent(context, 'NOTICE_WITHDRAWN', [eviction(id)])] : [] };
}
