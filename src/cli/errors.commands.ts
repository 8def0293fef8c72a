import { Command } from 'commander';
import type { OpResult } from '../../domain/sync/op.js';
import type { RejectedOp, RejectedOpDetail } from '../admin/errors/error-queue.js';
import { CommandError, EXIT } from './exit-codes.js';
import { path, type Query } from './remote/admin-api.js';
import { limitOption, serverCommand, type Session } from './remote/server-command.js';
import { userIdOf } from './remote/user-id.js';
import { facts, printable, table } from './table.js';

interface Filter {
  readonly user?: string;
  readonly code?: string;
}

export function errorsCommand(): Command {
  const filtered = (command: Command): Command =>
    command
      .option('--user <user>', 'only this user: an id, an email or a handle')
      .option('--code <code>', 'only this code, such as FLOW_CAP_REACHED');
  return new Command('errors')
    .description('inspect, run again or purge recently rejected ops')
    .addCommand(
      filtered(serverCommand('list', 'list them, the newest first', list)).addOption(limitOption()),
    )
    .addCommand(
      serverCommand('show', 'show one, with the op as it was sent', show).argument('<id>'),
    )
    .addCommand(serverCommand('rerun', 'run one again, unchanged', rerun).argument('<id>'))
    .addCommand(
      filtered(serverCommand('purge', 'remove them from the queue', purge))
        .argument('[id]')
        .option('--all', 'every entry'),
    );
}

async function queryOf({ api, flags }: Session<Filter>): Promise<Query> {
  return { userId: await userIdOf(api, flags.user), code: flags.code?.toUpperCase() };
}

async function list(session: Session<Filter & { limit: number }>): Promise<void> {
  const entries = await session.api.list<RejectedOp>(
    '/errors',
    await queryOf(session),
    session.flags.limit,
  );
  session.print(entries, () =>
    table(entries.items, {
      ID: (it) => it.id,
      AT: (it) => it.rejectedAt,
      USER: (it) => it.userId,
      OP: (it) => it.opType,
      TYPE: (it) => it.entityType,
      CODE: (it) => it.error.code,
      TIMES: (it) => it.times,
    }),
  );
}

async function show({ api, print }: Session<object>, id: string): Promise<void> {
  const entry = await api.get<RejectedOpDetail>(path`/errors/${id}`);
  print(entry, () =>
    facts({
      User: entry.userId,
      Device: entry.deviceId,
      Rejected: entry.rejectedAt,
      Times: entry.times,
      Code: entry.error.code,
      Reason: entry.error.message,
      'Can run again': entry.rerunnable,
      Op: entry.op === null ? 'not kept' : JSON.stringify(entry.op),
    }),
  );
}

async function rerun({ api, print }: Session<object>, id: string): Promise<void> {
  const result = await api.post<OpResult>(path`/errors/${id}/rerun`);
  const { status, oplogId, error } = result;
  print(result, () =>
    printable(
      error ? `${status}: ${error.message} (${error.code})` : `${status}, as event ${oplogId}`,
    ),
  );
  if (error) process.exitCode = EXIT.failed;
}

async function purge(session: Session<Filter & { all?: true }>, id?: string): Promise<void> {
  const { user, code, all } = session.flags;
  if ([id, user ?? code, all].filter((given) => given !== undefined).length !== 1) {
    throw new CommandError('Give an id, or --user or --code, or --all.', EXIT.usage);
  }
  const route = id === undefined ? '/errors' : path`/errors/${id}`;
  const query = { ...(await queryOf(session)), all };
  const answer = await session.api.call<{ purged: number }>('DELETE', route, { query });
  session.print(answer, () => `Purged ${answer.purged}.`);
}
