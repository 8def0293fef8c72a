import * as z from 'zod';
import type { JsonObject } from '../json/json-value.js';
import { derivedId } from '../sync/derived-id.js';
import type { EntityType } from '../sync/entity-type.js';
import { timeField } from '../sync/field-schemas.js';

export const ACK_NOTICE = 'ACK_NOTICE';

/** A notice as it was published. Its channel's choices are in it, so a device needs no channel. */
export type Notice = {
  readonly channel: string;
  readonly messageId: string;
  readonly payload: JsonObject;
  /** Orders notices across the user's log and the catalog's. */
  readonly sequence: number;
  readonly publishedAt: string;
  readonly expiresAt: string;
  /** Without it, the notice is for every device. */
  readonly deviceIds?: string[];
  readonly platforms?: string[];
  readonly minAppVersion?: string;
  readonly maxAppVersion?: string;
  /** A device shows only this many of the channel's newest notices. */
  readonly backlog?: number;
  readonly acknowledgedBy?: string[];
};

/** What a user's own log holds, under the same id, of a notice to everyone. */
export type Acknowledgements = {
  readonly expiresAt: string;
  readonly acknowledgedBy: string[];
};

/** Notices with one such tag reach the same devices, so the newer can replace the older. */
export function audienceTag(notice: Notice): string {
  const { channel, deviceIds, platforms, minAppVersion, maxAppVersion } = notice;
  const parts = [channel, deviceIds, platforms, minAppVersion, maxAppVersion];
  return `notice/${derivedId(encodeURIComponent(JSON.stringify(parts)))}`;
}

export function isNotice(data: JsonObject): data is Notice {
  return typeof data.channel === 'string';
}

export const noticeType: EntityType = {
  name: 'notice',
  group: 'account',
  schema: z.looseObject({
    channel: z.string().optional(),
    messageId: z.string().optional(),
    payload: z.looseObject({}).optional(),
    sequence: z.int().optional(),
    publishedAt: timeField.optional(),
    expiresAt: timeField,
    deviceIds: z.array(z.string()).optional(),
    platforms: z.array(z.string()).optional(),
    minAppVersion: z.string().optional(),
    maxAppVersion: z.string().optional(),
    backlog: z.int().optional(),
    acknowledgedBy: z.array(z.string()).optional(),
  }),
  serverWritten: true,
  actions: [ACK_NOTICE],
  payloads: { [ACK_NOTICE]: null },
  tags: (data) => (isNotice(data) ? [audienceTag(data)] : []),
};
