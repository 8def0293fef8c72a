import type { JsonObject } from '../json/json-value.js';
import { compareVersions } from './app-version.js';
import { NOTICE_LIMITS } from './notice-limits.js';
import { isNotice, type Acknowledgements, type Notice } from './notice.js';

export interface DeviceTraits {
  /** A guest has none. */
  readonly id?: string;
  readonly platform?: string | null;
  readonly appVersion?: string | null;
}

export type Audience = Pick<Notice, 'deviceIds' | 'platforms' | 'minAppVersion' | 'maxAppVersion'>;

/** A live `notice` entity, of the user's log or the catalog's. */
export interface HeldNotice {
  readonly id: string;
  readonly data: JsonObject;
}

/** A notice as an app gets it. */
export interface ShownNotice extends Pick<
  Notice,
  'channel' | 'messageId' | 'payload' | 'sequence' | 'publishedAt' | 'expiresAt'
> {
  readonly id: string;
}

/** Bounds are inclusive. A device that does not tell what a bound asks about is outside it. */
export function addresses(audience: Audience, device: DeviceTraits): boolean {
  const { deviceIds, platforms, minAppVersion: min, maxAppVersion: max } = audience;
  const version = device.appVersion ?? '';
  return (
    (deviceIds?.includes(device.id ?? '') ?? true) &&
    (platforms?.includes(device.platform?.toLowerCase() ?? '') ?? true) &&
    (min === undefined || compareVersions(version, min) >= 0) &&
    (max === undefined || compareVersions(version, max) <= 0)
  );
}

/** The one rule for what a device shows, the oldest first. `handovers` counts by notice id. */
export function shownNotices(
  held: readonly HeldNotice[],
  device: DeviceTraits,
  now: number,
  handovers: ReadonlyMap<string, number>,
): ShownNotice[] {
  const acknowledged = new Set<string>();
  const addressed: (Notice & { id: string })[] = [];
  for (const { id, data } of held) {
    const { acknowledgedBy } = data as Partial<Acknowledgements>;
    if (acknowledgedBy?.includes(device.id ?? '')) acknowledged.add(id);
    if (isNotice(data) && now < Date.parse(data.expiresAt) && addresses(data, device)) {
      addressed.push({ ...data, id });
    }
  }
  addressed.sort((a, b) => b.sequence - a.sequence || (a.id < b.id ? 1 : -1));

  // An acknowledged notice keeps its place in the backlog, or the older ones would come after it.
  const room = new Map<string, number>();
  const shown: ShownNotice[] = [];
  for (const { id, channel, backlog, ...notice } of addressed) {
    const left = room.get(channel) ?? backlog ?? Infinity;
    room.set(channel, left - 1);
    const spent = (handovers.get(id) ?? 0) >= NOTICE_LIMITS.handovers;
    if (left <= 0 || spent || acknowledged.has(id)) continue;
    const { messageId, payload, sequence, publishedAt, expiresAt } = notice;
    shown.push({ id, channel, messageId, payload, sequence, publishedAt, expiresAt });
  }
  return shown.reverse();
}
