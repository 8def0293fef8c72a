import * as z from 'zod';
import { DELIVERIES, DEVICE_CHOICES } from '../../domain/notices/channel.js';
import { data, id, listOf, named, time } from '../openapi/named-schemas.js';

const channel = named(
  'NoticeChannel',
  z.object({
    name: z.string(),
    enabled: z.boolean(),
    delivery: z.enum(DELIVERIES),
    backlog: z.int().nullable(),
    devices: z.enum(DEVICE_CHOICES),
  }),
);
named('NoticeChannelList', listOf(channel));

const fields = {
  id,
  channel: z.string(),
  messageId: z.string(),
  payload: data,
  sequence: z.int(),
  publishedAt: time,
  expiresAt: time,
};
named('NoticeList', listOf(named('Notice', z.object(fields))));

const sent = z.int().describe('The signed-in devices that it addressed when it was published.');
named('Publication', z.object({ status: z.enum(['queued', 'duplicate']), id, sent }));

const published = named(
  'PublishedNotice',
  z.object({
    ...fields,
    target: z.object({ userId: id, deviceId: id, everyone: z.literal(true) }).partial(),
    deviceIds: z.array(id).optional(),
    platforms: z.array(z.string()).optional(),
    minAppVersion: z.string().optional(),
    maxAppVersion: z.string().optional(),
    backlog: z.int().optional(),
    withdrawnAt: time.nullable(),
    sent,
    arrived: z.int().describe('The devices that have acknowledged it.'),
  }),
);
named('PublishedNoticeList', listOf(published));
