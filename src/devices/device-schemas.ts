import * as z from 'zod';
import { COMMAND_KINDS } from '../../domain/notices/device-command.js';
import { COMMAND_STATUSES } from '../../infra/devices/command-store.js';
import { id, listOf, named, time } from '../openapi/named-schemas.js';
import { diagnosticsSchema } from './diagnostics.js';

const text = z.string().nullable();

const device = named(
  'AdminDevice',
  z.object({
    userId: id,
    id,
    name: text,
    platform: text,
    appVersion: text,
    signedIn: z.boolean(),
    online: z.boolean(),
    signedInAt: time,
    lastSeenAt: time,
    acknowledgedOplogId: z.int().nullable().describe('Null until the device has sent a cursor.'),
    headOplogId: z.int(),
    lag: z.int().describe('Events after the acknowledged one.'),
  }),
);

named('AdminDeviceList', listOf(device));

const command = named(
  'DeviceCommand',
  z.object({
    id,
    userId: id,
    deviceId: id,
    kind: z.enum(COMMAND_KINDS),
    status: z.enum(COMMAND_STATUSES),
    issuedAt: time,
    deliveredAt: time.nullable(),
    acknowledgedAt: time.nullable(),
    errorCode: text,
    diagnostics: named('Diagnostics', diagnosticsSchema).nullable(),
  }),
);

named('DeviceCommandList', listOf(command));
