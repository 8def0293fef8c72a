import { Command, Option } from 'commander';
import type {
  ParkedStream,
  ProjectionStatus,
} from '../../projections/runtime/projection-status.js';
import { projectionNames } from './projections/projection-names.js';
import { progressText, rebuild } from './projections/rebuild.js';
import { verify } from './projections/verify.js';
import { path } from './remote/admin-api.js';
import { serverCommand, type Session } from './remote/server-command.js';
import { userIdOf } from './remote/user-id.js';
import { table } from './table.js';

const USER = ['--user <user>', 'only this user: an id, an email or a handle'] as const;

export function projectionsCommand(): Command {
  const commands = [
    serverCommand('list', "show each projection's status and lag", list),
    serverCommand('rebuild', 'fill new tables from the log, and switch to them', rebuild)
      .argument('[name...]', 'the projections, one after another')
      .option('--all', 'every projection')
      .option(...USER)
      .addOption(new Option('--detach', 'start it, and do not wait').conflicts('user'))
      .addOption(
        new Option('--cancel', 'stop it, and keep the live tables').conflicts(['user', 'detach']),
      ),
    serverCommand('verify', 'replay beside the live tables, and show rows that differ', verify)
      .argument('[name...]', 'the projections (default: all)')
      .option(...USER),
    serverCommand(
      'pause',
      'stop a projection; reads of newer writes then fail',
      turn('pause'),
    ).argument('<name>'),
    serverCommand('resume', 'let a paused projection go on', turn('resume')).argument('<name>'),
    serverCommand('parked', 'list the streams that an event has stopped', parked).argument(
      '<name>',
    ),
    serverCommand('retry', 'try parked streams again', retry)
      .argument('<name>')
      .option(...USER),
  ];
  const group = new Command('projections').description('watch, rebuild and check the read models');
  return commands.reduce((parent, command) => parent.addCommand(command), group);
}

async function list({ api, print }: Session<object>): Promise<void> {
  const projections = await api.list<ProjectionStatus>('/projections');
  print(projections, () =>
    table(projections.items, {
      NAME: (it) => it.name,
      VERSION: (it) => it.version,
      STATUS: (it) => it.status,
      LAG: (it) => it.lag,
      PARKED: (it) => it.parkedCount,
      REBUILD: (it) => it.rebuild && progressText(it.rebuild),
    }),
  );
}

function turn(action: string): (session: Session<object>, name: string) => Promise<void> {
  return async ({ api, print }, name) => {
    await projectionNames(api, [name]);
    const now = await api.post<ProjectionStatus>(path`/projections/${name}/${action}`);
    print(now, () => `${now.name} is ${now.status}.`);
  };
}

async function parked({ api, print }: Session<object>, name: string): Promise<void> {
  await projectionNames(api, [name]);
  const streams = await api.list<ParkedStream>(path`/projections/${name}/parked`);
  print(streams, () =>
    table(streams.items, {
      USER: (it) => it.streamId,
      'OPLOG ID': (it) => it.oplogId,
      ERROR: (it) => it.error,
    }),
  );
}

async function retry(
  { api, flags, print }: Session<{ user?: string }>,
  name: string,
): Promise<void> {
  await projectionNames(api, [name]);
  const query = { userId: await userIdOf(api, flags.user) };
  const answer = await api.call<{ retried: number }>('POST', path`/projections/${name}/retry`, {
    query,
  });
  print(answer, () => `Streams to be tried again: ${answer.retried}.`);
}
