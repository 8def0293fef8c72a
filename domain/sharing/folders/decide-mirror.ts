import { jsonEqual, type JsonObject } from '../../json/json-value.js';
import { utf8Length } from '../../json/utf8-length.js';
import type { EntityState } from '../../log/entity-state.js';
import { serverEvent } from '../../server-events.js';
import type { DecidedEvent, PushContext } from '../../sync/decide-push.js';
import { refOf, type Write } from '../../sync/decision.js';
import { MirrorIds } from './mirror-ids.js';
import { mapIds, only, without } from './shared-fields.js';
import { sharedViaOf } from './shared-via.js';
import type { SharedItem } from './shared-view.js';

/** The type of the events in which the server brings a participant's mirrors up to date. */
export const SHARE_MIRRORED = 'SHARE_MIRRORED';

/** Leaves an event room for one more entity: the version that a conflict record keeps. */
export const MIRROR_BYTES = 560 * 1024;

/** A change's ids and lineage. */
const CHANGE_BYTES = 512;

/** What is named comes before what names it, and leaves after it. */
const ORDER = ['folderShare', 'folder', 'move', 'flow', 'conflict'];

export function rankOf(entityType: string): number {
  return ORDER.indexOf(entityType);
}

export function bytesOf({ data }: Write): number {
  return CHANGE_BYTES + utf8Length(JSON.stringify(data));
}

/** What makes a participant's mirrors equal to these items. Nothing, if they are already. */
export function mirrorWrites(
  ownerId: string,
  ids: MirrorIds,
  items: readonly SharedItem[],
): Write[] {
  const place = ({ entityType, shown }: SharedItem): number =>
    shown?.data ? rankOf(entityType) : 2 * ORDER.length - rankOf(entityType);
  const ordered = items.toSorted((a, b) => place(a) - place(b));
  // Every id is settled before any data names it.
  const placed = ordered.flatMap((item) => {
    const { shown } = item;
    const held = ids.held(item, shown?.addedAs);
    if ((held?.source?.asOf ?? 0) > item.asOf) return [];
    // Only the event of the op that made a conflict starts the participant's record of it.
    const starts = shown?.data && (item.entityType !== 'conflict' || held?.data);
    const ends = shown ? held?.data : held && !held.evicted;
    const entityId = starts ? ids.claim(item, shown.addedAs) : ends && held?.entityId;
    return entityId ? [{ item, held, entityId }] : [];
  });
  return placed.flatMap(({ item, held, entityId }): Write[] => {
    const { entityType, asOf, shown } = item;
    // An eviction keeps the last revision that was shown, since an op may name it as its base.
    const revision = shown?.revision ?? held?.source?.revision ?? 0;
    const source = { userId: ownerId, entityId: item.entityId, revision, asOf };
    if (shown === undefined) return [{ entityType, entityId, source, data: null, evicted: true }];
    const data = shown.data && mirrorData(ids, { ...shown, entityType, data: shown.data }, held);
    const same = revision === held?.source?.revision && jsonEqual(data, held.data);
    return same ? [] : [{ entityType, entityId, source, data }];
  });
}

function mirrorData(
  ids: MirrorIds,
  shown: NonNullable<SharedItem['shown']> & { entityType: string; data: JsonObject },
  held: EntityState | undefined,
): JsonObject {
  const { entityType, data, revision } = shown;
  const before = held?.data ?? {};
  if (entityType === 'conflict') return { ...without(before, ['decision']), ...data };
  const mine = shown.mine || (revision === held?.source?.revision && sharedViaOf(before)?.mine);
  const shareId = ids.local({ entityType: 'folderShare', entityId: shown.shareId });
  const sharedVia = { shareId, ...(mine && { mine }) };
  return { ...mapIds(entityType, data, ids.local), ...only(before, ['pinned']), sharedVia };
}

/** One event with as many of the writes as fit. */
export function mirrorEvent(
  context: PushContext,
  writes: readonly Write[],
): { events: DecidedEvent[]; done: boolean } {
  let bytes = 0;
  const fitting = writes.filter((write) => (bytes += bytesOf(write)) <= MIRROR_BYTES);
  if (fitting.length === 0) return { events: [], done: true };
  const event = serverEvent({ ...context, deviceId: null }, SHARE_MIRRORED, fitting);
  return { events: [event], done: fitting.length === writes.length };
}

/**
 * One step toward these items, in the participant's log. It compares states and replays nothing,
 * so it may run any number of times. Call it again until it is `done`.
 */
export function decideMirror(
  context: PushContext,
  ownerId: string,
  items: readonly SharedItem[],
): { events: DecidedEvent[]; done: boolean } {
  const ids = new MirrorIds(context.state, ownerId);
  return mirrorEvent(context, mirrorWrites(ownerId, ids, items));
}

/** A pin is the participant's own, so it lives on the mirror. Null takes it away. */
export function pinned(mirror: Write | undefined, pin: boolean | null | undefined): Write[] {
  if (!mirror?.data || pin === undefined || (mirror.data.pinned ?? null) === pin) return [];
  const data = { ...without(mirror.data, ['pinned']), ...(pin !== null && { pinned: pin }) };
  return [{ ...refOf(mirror), source: mirror.source, data }];
}
