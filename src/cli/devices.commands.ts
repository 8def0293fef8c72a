import { setTimeout as pause } from 'node:timers/promises';
import { Command } from 'commander';
import { COMMAND_KINDS, type CommandKind } from '../../domain/notices/device-command.js';
import type { StoredCommand } from '../../infra/devices/command-store.js';
import type { AdminDevice } from '../devices/device-list.js';
import { CommandError } from './exit-codes.js';
import { path, type AdminApi, type Sent } from './remote/admin-api.js';
import { limitOption, serverCommand, wholeNumber, type Session } from './remote/server-command.js';
import { userIdOf } from './remote/user-id.js';
import { table } from './table.js';

const POLL_MS = 250;

const ORDERS: Record<CommandKind, string> = {
  sync: 'tell a device to sync',
  reset: 'tell a device to download everything again; it keeps unsent work',
  wipe: "tell a device to remove the account's data and sign out",
  diagnostics: 'ask a device for its counts and codes',
};

const ofDevice = (command: Command): Command =>
  command.argument('<user>', 'an id, an email or a handle').argument('<device-id>');

export function devicesCommand(): Command {
  const devices = new Command('devices').description(
    'see devices, revoke one, or tell it what to do',
  );
  devices.addCommand(
    serverCommand('list', 'list devices, the latest to sign in first', list)
      .option('--user <user>', 'only this user: an id, an email or a handle')
      .option('--online', 'only those that are online')
      .option('--platform <name>', 'only on this platform')
      .option('--app-version <version>', 'only with this version')
      .addOption(limitOption()),
  );
  for (const kind of COMMAND_KINDS) {
    const tell = serverCommand<{ wait?: number }>(kind, ORDERS[kind], (session, ...ids) =>
      issue(session, kind, ids),
    );
    devices.addCommand(
      ofDevice(tell).option(
        '--wait <seconds>',
        'wait this long for its acknowledgement',
        wholeNumber(1),
      ),
    );
  }
  return devices
    .addCommand(ofDevice(serverCommand('commands', "list a device's commands", listCommands)))
    .addCommand(
      ofDevice(serverCommand('cancel', 'cancel a command before it is delivered', cancel)).argument(
        '<command-id>',
      ),
    )
    .addCommand(ofDevice(serverCommand('revoke', "end a device's sessions", revoke)));
}

const deviceAt = async (api: AdminApi, [user = '', deviceId = '']: string[]): Promise<string> =>
  path`/users/${await userIdOf(api, user)}/devices/${deviceId}`;

interface ListFlags {
  user?: string;
  online?: true;
  platform?: string;
  appVersion?: string;
  limit: number;
}

async function list({ api, flags, print }: Session<ListFlags>): Promise<void> {
  const { user, online, platform, appVersion, limit } = flags;
  const route = user === undefined ? '/devices' : path`/users/${await userIdOf(api, user)}/devices`;
  const devices = await api.list<AdminDevice>(route, { online, platform, appVersion }, limit);
  print(devices, () =>
    table(devices.items, {
      USER: (device) => device.userId,
      DEVICE: (device) => device.id,
      PLATFORM: (device) => device.platform,
      VERSION: (device) => device.appVersion,
      STATE: ({ online, signedIn }) => (online ? 'online' : signedIn ? 'offline' : 'signed out'),
      'LAST SEEN': (device) => device.lastSeenAt,
      'SYNCED TO': (device) => device.acknowledgedOplogId,
      LAG: (device) => device.lag,
    }),
  );
}

const statusOf = ({ status, errorCode }: Sent<StoredCommand>): string =>
  errorCode === null ? status : `${status} (${errorCode})`;

async function issue(
  { api, flags: { wait }, print }: Session<{ wait?: number }>,
  kind: CommandKind,
  ids: string[],
): Promise<void> {
  const commands = `${await deviceAt(api, ids)}/commands`;
  let command = await api.post<StoredCommand>(commands, { kind });
  const deadline = performance.now() + (wait ?? 0) * 1000;
  while (['pending', 'delivered'].includes(command.status) && performance.now() < deadline) {
    await pause(POLL_MS);
    command = await api.get<StoredCommand>(commands + path`/${command.id}`);
  }
  const { diagnostics, status } = command;
  print(command, () =>
    diagnostics ? JSON.stringify(diagnostics, null, 2) : `${kind}: ${statusOf(command)}`,
  );
  if (wait === undefined || status === 'done') return;
  const open = status === 'pending' || status === 'delivered';
  throw new CommandError(
    open ? 'No acknowledgement yet. The command stays open.' : 'The device did not do it.',
  );
}

async function listCommands({ api, print }: Session<object>, ...ids: string[]): Promise<void> {
  const commands = await api.list<StoredCommand>(`${await deviceAt(api, ids)}/commands`);
  print(commands, () =>
    table(commands.items, {
      ID: (command) => command.id,
      KIND: (command) => command.kind,
      STATUS: statusOf,
      ISSUED: (command) => command.issuedAt,
      ACKNOWLEDGED: (command) => command.acknowledgedAt,
    }),
  );
}

async function cancel({ api, print }: Session<object>, ...ids: string[]): Promise<void> {
  const command = await api.call<StoredCommand>(
    'DELETE',
    (await deviceAt(api, ids)) + path`/commands/${ids[2] ?? ''}`,
  );
  print(command, () => `${command.kind}: ${statusOf(command)}`);
}

async function revoke({ api, print }: Session<object>, ...ids: string[]): Promise<void> {
  const [user = '', id = ''] = ids;
  const userId = await userIdOf(api, user);
  await api.call('DELETE', await deviceAt(api, [userId, id]));
  print({ userId, id }, () => 'Revoked.');
}
