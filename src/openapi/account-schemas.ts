import * as z from 'zod';
import { id, listOf, named, time } from './named-schemas.js';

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

named('WebPage', z.string());
named('Image', z.string().meta({ format: 'binary' }));
