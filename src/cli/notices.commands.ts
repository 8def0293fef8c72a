import { Command, Option } from 'commander';
import { DELIVERIES, DEVICE_CHOICES, GENERAL, type Channel } from '../../domain/notices/channel.js';
import type { Publication } from '../notices/publish-notice.handler.js';
import type { CountedNotice } from '../notices/published-notices.js';
import { CommandError, EXIT } from './exit-codes.js';
import { path } from './remote/admin-api.js';
import { limitOption, serverCommand, wholeNumber, type Session } from './remote/server-command.js';
import { userIdOf } from './remote/user-id.js';
import { table } from './table.js';

export function noticesCommand(): Command {
  const everyone = new Option('--everyone', 'to every device, guests too').conflicts([
    'user',
    'device',
  ]);
  return new Command('notices')
    .description('publish notices to devices, and count their arrivals')
    .addCommand(
      serverCommand('publish', 'publish a notice, once for each message id', publish)
        .argument('<message-id>', 'any text that names the message')
        .argument('<payload>', 'a JSON object of at most 4 KB')
        .option('--channel <name>', 'the channel', 'general')
        .option('--user <user>', 'to a user: an id, or with an admin key an email or a handle')
        .option('--device <id>', 'to one device')
        .addOption(everyone)
        .option('--expires <time>', 'an RFC 3339 time (default: in 30 days)')
        .option('--platforms <names>', 'only these, with commas between them')
        .option('--min-app-version <version>', 'only from this version')
        .option('--max-app-version <version>', 'only up to this version'),
    )
    .addCommand(
      serverCommand('list', 'list notices with their counts, the newest first', list)
        .option('--channel <name>', "only this channel's")
        .option('--user <user>', 'only those to this user')
        .addOption(limitOption()),
    )
    .addCommand(
      serverCommand('withdraw', 'take a notice off every device', withdraw).argument('<id>'),
    );
}

export function channelsCommand(): Command {
  const backlog = (text: string): number | 'all' => (text === 'all' ? text : wholeNumber(1)(text));
  return new Command('channels')
    .description('choose how notices are delivered')
    .addCommand(serverCommand('list', 'list the channels', listChannels))
    .addCommand(
      serverCommand('set', 'make or change a channel', setChannel)
        .argument('<name>')
        .addOption(new Option('--on', 'take new notices').conflicts('off'))
        .option('--off', 'refuse new notices')
        .addOption(
          new Option('--delivery <how>', 'whether offline devices get them').choices(DELIVERIES),
        )
        .option('--backlog <count>', 'show only the newest so many, or "all"', backlog)
        .addOption(
          new Option('--devices <which>', "which of a user's devices").choices(DEVICE_CHOICES),
        ),
    )
    .addCommand(serverCommand('remove', 'remove a channel', removeChannel).argument('<name>'));
}

type PublishFlags = Partial<
  Record<
    'channel' | 'user' | 'device' | 'expires' | 'platforms' | 'minAppVersion' | 'maxAppVersion',
    string
  >
> & { everyone?: true };

function readPayload(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new CommandError(`The payload must be JSON, such as '{"title": "Hello"}'.`, EXIT.usage);
  }
}

async function publish(
  { api, flags, print }: Session<PublishFlags>,
  messageId: string,
  payload: string,
): Promise<void> {
  const { channel, device: deviceId, everyone, minAppVersion, maxAppVersion } = flags;
  const userId = await userIdOf(api, flags.user);
  if ((userId ?? deviceId ?? everyone) === undefined) {
    throw new CommandError('Give --user, --device or --everyone.', EXIT.usage);
  }
  const answer = await api.post<Publication>('/notices', {
    channel,
    messageId,
    target: { userId, deviceId, everyone },
    payload: readPayload(payload),
    expiresAt: flags.expires,
    platforms: flags.platforms?.split(',').map((name) => name.trim()),
    minAppVersion,
    maxAppVersion,
  });
  const devices = `${answer.sent} ${answer.sent === 1 ? 'device' : 'devices'}`;
  print(
    answer,
    () => `${answer.status === 'queued' ? 'Queued' : 'Already published'} for ${devices}.`,
  );
}

async function list(
  session: Session<{ channel?: string; user?: string; limit: number }>,
): Promise<void> {
  const { channel, user, limit } = session.flags;
  const userId = await userIdOf(session.api, user);
  const notices = await session.api.list<CountedNotice>('/notices', { channel, userId }, limit);
  session.print(notices, () =>
    table(notices.items, {
      ID: (notice) => notice.id,
      CHANNEL: (notice) => notice.channel,
      MESSAGE: (notice) => notice.messageId,
      TO: ({ target }) =>
        target.deviceId ? `device ${target.deviceId}` : (target.userId ?? 'everyone'),
      SENT: (notice) => notice.sent,
      ARRIVED: (notice) => notice.arrived,
      EXPIRES: (notice) => (notice.withdrawnAt ? 'withdrawn' : notice.expiresAt),
    }),
  );
}

async function withdraw({ api, print }: Session<object>, id: string): Promise<void> {
  print(await api.call<CountedNotice>('DELETE', path`/notices/${id}`), () => 'Withdrawn.');
}

function channelTable(channels: readonly Channel[]): string {
  return table(channels, {
    NAME: (channel) => channel.name,
    STATE: (channel) => (channel.enabled ? 'on' : 'off'),
    DELIVERY: (channel) => channel.delivery,
    BACKLOG: (channel) => channel.backlog ?? 'all',
    DEVICES: (channel) => channel.devices,
  });
}

async function listChannels({ api, print }: Session<object>): Promise<void> {
  const channels = await api.list<Channel>('/channels');
  print(channels, () => channelTable(channels.items));
}

interface ChannelFlags extends Partial<Pick<Channel, 'delivery' | 'devices'>> {
  on?: true;
  off?: true;
  backlog?: number | 'all';
}

async function setChannel(
  { api, flags, print }: Session<ChannelFlags>,
  name: string,
): Promise<void> {
  const { on, off, delivery, backlog, devices } = flags;
  const body = {
    enabled: off ? false : on,
    delivery,
    backlog: backlog === 'all' ? null : backlog,
    devices,
  };
  const channel = await api.call<Channel>('PUT', path`/channels/${name}`, { body });
  print(channel, () => channelTable([channel]));
}

async function removeChannel({ api, print }: Session<object>, name: string): Promise<void> {
  await api.call('DELETE', path`/channels/${name}`);
  print({ name }, () =>
    name === GENERAL.name ? `${name} has its defaults again.` : `Removed ${name}.`,
  );
}
