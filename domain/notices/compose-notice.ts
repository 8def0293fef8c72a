import type { JsonObject } from '../json/json-value.js';
import { derivedId } from '../sync/derived-id.js';
import { formatTime } from '../sync/field-schemas.js';
import { DAY_MS } from '../time/calendar.js';
import type { Channel } from './channel.js';
import { NOTICE_LIMITS } from './notice-limits.js';
import type { Notice } from './notice.js';
import { addresses, type Audience, type DeviceTraits } from './shown-notices.js';

/** With neither, it is everyone. */
export interface Target {
  readonly userId?: string;
  readonly deviceId?: string;
}

export interface NoticeRequest extends Omit<Audience, 'deviceIds'> {
  readonly messageId: string;
  readonly target: Target;
  readonly payload: JsonObject;
  readonly expiresAt?: number;
}

export interface KnownDevice extends DeviceTraits {
  readonly id: string;
  readonly signedIn: boolean;
  readonly online: boolean;
  readonly lastSeenAt: Date;
}

/** Publishing again makes the same id, which is what makes it idempotent. */
export function noticeId(channel: string, { userId, deviceId }: Target, messageId: string): string {
  return derivedId(encodeURIComponent(JSON.stringify([channel, userId, deviceId, messageId])));
}

/** Settles the channel's choices for one notice. `devices` are those of the target's user. */
export function composeNotice(
  channel: Channel,
  request: NoticeRequest,
  devices: readonly KnownDevice[],
  { now, sequence }: { now: number; sequence: number },
): Notice {
  const { messageId, payload, minAppVersion, maxAppVersion } = request;
  const platforms = request.platforms?.map((platform) => platform.toLowerCase()).sort();
  const bounds = { platforms, minAppVersion, maxAppVersion };
  const asked = request.expiresAt ?? now + NOTICE_LIMITS.defaultDays * DAY_MS;
  const latest =
    channel.delivery === 'kept' ? asked : now + NOTICE_LIMITS.onlineOnlyMinutes * 60_000;
  const fitting = devices.filter((device) => addresses(bounds, device));
  return {
    channel: channel.name,
    messageId,
    payload,
    sequence,
    publishedAt: formatTime(now),
    expiresAt: formatTime(Math.min(asked, latest)),
    deviceIds: chooseDevices(channel, request.target, fitting),
    ...bounds,
    backlog: channel.backlog ?? undefined,
  };
}

function chooseDevices(
  { delivery, devices: choice }: Channel,
  { userId, deviceId }: Target,
  devices: readonly KnownDevice[],
): string[] | undefined {
  if (userId === undefined) return undefined;
  if (delivery === 'kept' && deviceId !== undefined) return [deviceId];
  if (delivery === 'kept' && choice === 'all') return undefined;
  const chosen = devices
    .filter(({ id, online }) => id === (deviceId ?? id) && (online || delivery === 'kept'))
    .sort((a, b) => +b.signedIn - +a.signedIn || +b.lastSeenAt - +a.lastSeenAt)
    .map(({ id }) => id);
  return choice === 'latest' ? chosen.slice(0, 1) : chosen.sort();
}
