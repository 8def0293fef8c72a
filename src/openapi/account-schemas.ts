import * as z from 'zod';
import { data, id, listOf, named, time } from './named-schemas.js';

const tokens = named(
  'Tokens',
  z.object({
    userId: id,
    accessToken: z.string(),
    refreshToken: z.string(),
    expiresIn: z.int().describe('Seconds until the access token expires.'),
  }),
);
named('ProviderTokens', tokens.extend({ created: z.boolean().describe('The account is new.') }));

const text = z.string().nullable();

const account = named(
  'Account',
  z.object({
    userId: id,
    email: text,
    pendingEmail: text.describe('An added address whose link has not been used yet.'),
    emailVerified: z.boolean(),
    displayName: text,
    handle: z.string(),
    initials: z.string().describe('For a tile in place of an avatar.'),
    avatarUrl: text.describe('A path on this server, which needs no token.'),
    signInMethods: z.array(z.string()).describe('Some of `password`, `apple` and `google`.'),
    disabled: z.boolean(),
    createdAt: time,
  }),
);
named('AccountList', listOf(account));

named(
  'HandleAvailability',
  z.object({
    handle: text.describe('As it would be stored.'),
    available: z.boolean(),
    reason: text.describe('`invalid` or `taken`.'),
  }),
);

named(
  'DeviceList',
  listOf(
    z.object({
      id,
      name: text,
      platform: text,
      appVersion: text,
      timeZone: text,
      signedInAt: time,
      lastSeenAt: time.describe('Its last login or refresh.'),
      current: z.boolean(),
    }),
  ),
);

named(
  'AccountExport',
  z.looseObject({
    format: z.literal('handz-export'),
    version: z.int(),
    exportedAt: time,
    oplogId: z.int().describe('`entities` and `events` are as of this event.'),
    account,
    profile: data,
    devices: z.array(data),
    signInLocale: z.string().nullable(),
    signIns: z.array(data),
    subscriptions: z.array(data),
    entities: z.array(
      z.object({ entityType: z.string(), entityId: id, revision: z.int(), oplogId: z.int(), data }),
    ),
    events: z.array(data).describe('As a pull gives them.'),
  }),
);

named('WebPage', z.string());
named('Image', z.string().meta({ format: 'binary' }));
