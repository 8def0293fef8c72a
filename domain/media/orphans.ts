import { serverEvent } from '../server-events.js';
import type { DecidedEvent, PushContext } from '../sync/decide-push.js';
import { DAY_MS } from '../time/calendar.js';
import { mediaType, type Media } from './media.js';

/** Deletes those of these videos whose move or flow is no longer listed as recently deleted. */
export function decideOrphans(
  context: PushContext,
  ids: readonly string[],
): { events: DecidedEvent[] } {
  const writes = ids
    .map((entityId) => ({ entityType: mediaType.name, entityId, data: null }))
    .filter((ref) => isOrphan(context, context.state.entity(ref)?.data as Media | undefined));
  return { events: writes.length === 0 ? [] : [serverEvent(context, 'MEDIA_SWEPT', writes)] };
}

function isOrphan({ state, values, now }: PushContext, media: Media | undefined): boolean {
  if (!media) return false;
  const target = state.entity(media.attachTo);
  if (target?.data !== null) return false;
  const deletion = state.event(target.oplogId)?.event;
  // What another user does to a shared flow or move never costs this one a video.
  if (target.source || deletion?.authorId !== undefined) return false;
  const deletedAt = deletion?.recordedAt;
  const before = now - values.recentlyDeletedDays * DAY_MS;
  return [deletedAt, media.attachedAt].every((at) => at !== undefined && Date.parse(at) < before);
}
