import type { Json, JsonObject } from '../json/json-value.js';
import { liveDelta, statesAfter } from '../log/entity-state.js';
import type { LogEvent } from '../log/event.js';
import type { Registry } from '../sync/entity-type.js';
import { formatTime, parseUuid } from '../sync/field-schemas.js';
import { isSynthetic } from './synthetic.js';
import type { TelemetryEntry } from './telemetry-entry.js';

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
  readonly synthetic: boolean;
  readonly deviceId: string | null;
  /** Someone with whom the user shares a folder sent the op. */
  readonly byParticipant: boolean;
  /** A record has one of these two: its number in its user's log, or in its user's telemetry. */
  readonly oplogId: number | null;
  readonly telemetryId: number | null;
  readonly recordedAt: string;
  /** When it happened on the device, by the server's clock, if the device said. */
  readonly occurredAt: string | null;
  readonly resolution: string | null;
  readonly changes: readonly FeedChange[];
  readonly fields: JsonObject;
}

export type PositionedRecord = FeedRecord & { readonly position: string };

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
  const { eventId, type, deviceId, oplogId, recordedAt, authorId } = logEvent.event;
  const savedAt = logEvent.meta.savedAt ?? logEvent.meta.editedAt;
  return {
    feedVersion: FEED_VERSION,
    eventId,
    type,
    userId: masked(userId),
    synthetic: isSynthetic(userId),
    deviceId: deviceId === null ? null : masked(deviceId),
    byParticipant: authorId !== undefined,
    oplogId,
    telemetryId: null,
    recordedAt,
    occurredAt: savedAt === undefined ? null : formatTime(savedAt),
    resolution: logEvent.meta.receipt?.outcome.resolution ?? null,
    changes,
    fields: {},
  };
}

export function telemetryRecord(
  mask: Mask,
  entry: TelemetryEntry & { readonly telemetryId: number },
): FeedRecord {
  const { userId, deviceId, occurredAt } = entry;
  const masked = (id: string): string => mask(`${userId}/${id}`);
  const fields = Object.entries(entry.fields).map(([name, value]): [string, Json] => {
    const id = parseUuid(value);
    return [name, id === undefined ? value : masked(id)];
  });
  return {
    feedVersion: FEED_VERSION,
    // The device chose the entry's id, so it is masked like any other.
    eventId: masked(`telemetry/${entry.id}`).replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-'),
    type: entry.type,
    userId: masked(userId),
    synthetic: isSynthetic(userId),
    deviceId: deviceId === null ? null : masked(deviceId),
    byParticipant: false,
    oplogId: null,
    telemetryId: entry.telemetryId,
    recordedAt: formatTime(entry.recordedAt),
    occurredAt: occurredAt === null ? null : formatTime(occurredAt),
    resolution: null,
    changes: [],
    fields: Object.fromEntries(fields),
  };
}
