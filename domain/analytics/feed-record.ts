import type { Json, JsonObject } from '../json/json-value.js';
import { liveDelta, statesAfter } from '../log/entity-state.js';
import type { LogEvent } from '../log/event.js';
import type { Registry } from '../sync/entity-type.js';

export const FEED_VERSION = 1;

/** Replaces a name with an id that is stable, and that cannot be turned back without a key. */
export type Mask = (name: string) => string;

export interface FeedChange {
  readonly entityType: string;
  readonly entityId: string;
  readonly revision: number;
  readonly kind: 'created' | 'updated' | 'deleted' | 'restored' | 'mirrored' | 'evicted';
  readonly fields: JsonObject;
}

/** An event as analysts see it. It is built from allow-lists, so nothing gets in by default. */
export interface FeedRecord {
  readonly feedVersion: number;
  readonly eventId: string;
  readonly type: string;
  readonly userId: string;
  readonly deviceId: string | null;
  readonly oplogId: number;
  readonly recordedAt: string;
  readonly resolution: string | null;
  readonly changes: readonly FeedChange[];
}

export function feedRecord(
  registry: Registry,
  mask: Mask,
  userId: string,
  logEvent: LogEvent,
): FeedRecord {
  // Clients choose these ids. Masking them with the user's keeps two users' equal ids apart.
  const masked = (id: string): string => mask(`${userId}/${id}`);
  const maskedField = (id: Json): Json => (typeof id === 'string' ? masked(id) : null);

  const changes = statesAfter(logEvent).map((state): FeedChange => {
    const { entityType, revision, data } = state;
    const { fields = {}, ids = {} } = (data && registry.get(entityType)?.analytics?.(data)) ?? {};
    const maskedIds = Object.entries(ids).map(([name, id]) => [name, maskedField(id)] as const);
    const mirrored = state.evicted ? 'evicted' : 'mirrored';
    const born = revision === 1 ? 'created' : 'restored';
    const alive = liveDelta(state) === 1 ? born : 'updated';
    return {
      entityType,
      entityId: masked(state.entityId),
      revision,
      kind: state.source ? mirrored : data === null ? 'deleted' : alive,
      fields: { ...fields, ...Object.fromEntries(maskedIds) },
    };
  });
  const { eventId, type, deviceId, oplogId, recordedAt } = logEvent.event;
  return {
    feedVersion: FEED_VERSION,
    eventId,
    type,
    userId: masked(userId),
    deviceId: deviceId === null ? null : masked(deviceId),
    oplogId,
    recordedAt,
    resolution: logEvent.meta.receipt?.outcome.resolution ?? null,
    changes,
  };
}
