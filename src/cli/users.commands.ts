import { Argument, Command } from 'commander';
import type { EntitlementSnapshot } from '../../domain/entitlements/entitlement-snapshot.js';
import { PLANS } from '../../domain/entitlements/entitlement.js';
import type { Account } from '../accounts/profile/profiles.js';
import type { LoggedEvent, PastEntity } from '../admin/users/user-log.js';
import { limitOption, serverCommand, wholeNumber, type Session } from './remote/server-command.js';
import { userIdOf } from './remote/user-id.js';
import { facts, printable, table } from './table.js';

const VALUE_CHARACTERS = 100;
const USER = ['<user>', 'an id, an email or a handle'] as const;

export function usersCommand(): Command {
  const commands = [
    serverCommand('show', 'find a user, and show their account and plan', show),
    serverCommand('log', 'show their events and what each changed, the newest first', log)
      .option('--from <oplogId>', 'go back from this event', wholeNumber(1))
      .addOption(limitOption()),
    serverCommand('state', 'show their entities; --json gives every field', state).option(
      '--at <oplogId>',
      'as of this event (default: now)',
      wholeNumber(0),
    ),
    serverCommand(
      'verify-email',
      'mark their address as verified',
      change('verify-email', 'Verified.'),
    ),
    serverCommand(
      'disable',
      'end their sessions, and refuse new ones',
      change('disable', 'Disabled.'),
    ),
    serverCommand('enable', 'let them sign in again', change('enable', 'Enabled.')),
  ];
  const group = new Command('users').description("look at a user's data, or change their account");
  for (const command of commands) group.addCommand(command.argument(...USER));
  return group.addCommand(
    serverCommand('grant', 'set their plan', grant)
      .argument(...USER)
      .addArgument(new Argument('<plan>', 'the plan').choices(PLANS))
      .option('--until <time>', 'an RFC 3339 time (default: Pro lasts, and a trial is 7 days)'),
  );
}

function change(
  action: string,
  done: string,
): (session: Session<object>, user: string) => Promise<void> {
  return async ({ api, print }, user) =>
    print(await api.post<Account>(`/users/${await userIdOf(api, user)}/${action}`), () => done);
}

async function grant(
  { api, flags, print }: Session<{ until?: string }>,
  user: string,
  plan: string,
): Promise<void> {
  const route = `/users/${await userIdOf(api, user)}/plan`;
  const now = await api.post<EntitlementSnapshot>(route, { plan, until: flags.until });
  print(now, () => facts({ Plan: now.planState, 'Plan until': now.planUntil }));
}

async function show({ api, print }: Session<object>, user: string): Promise<void> {
  const route = `/users/${await userIdOf(api, user)}`;
  const account = await api.get<Account>(route);
  const plan = await api.get<EntitlementSnapshot>(`${route}/plan`);
  print({ account, plan }, () =>
    facts({
      Id: account.userId,
      Email: account.email,
      Verified: account.emailVerified,
      Handle: account.handle,
      Name: account.displayName,
      Created: account.createdAt,
      Disabled: account.disabled,
      Plan: plan.planState,
      'Plan until': plan.planUntil,
      'Saved flows': plan.savedFlows,
      'Practice credits': plan.practiceCredits ?? 'unlimited',
    }),
  );
}

async function log(
  { api, flags, print }: Session<{ from?: number; limit: number }>,
  user: string,
): Promise<void> {
  const route = `/users/${await userIdOf(api, user)}/log`;
  const events = await api.list<LoggedEvent>(route, { cursor: flags.from }, flags.limit);
  const lines = (events.items as readonly unknown[] as LoggedEvent[]).flatMap(linesOf);
  print(events, () => lines.map(printable).join('\n') || 'There are none.');
}

function linesOf({
  oplogId,
  recordedAt,
  type,
  deviceId,
  resolution,
  changes,
}: LoggedEvent): string[] {
  const conflict = resolution === null ? '' : `, a conflict (${resolution})`;
  return [
    `${oplogId}  ${recordedAt}  ${type} by ${deviceId ?? 'the server'}${conflict}`,
    ...changes.flatMap(({ entityType, entityId, revision, data, before, evicted }) => {
      const heading = `  ${entityType} ${entityId}, revision ${revision}`;
      if (data === null) return [`${heading}, ${evicted ? 'evicted' : 'deleted'}`];
      const fields = Object.keys({ ...before, ...data }).flatMap((field) => {
        const [was, now] = [before?.[field], data[field]].map((value) => JSON.stringify(value));
        return was === now ? [] : [`    ${field}: ${shortened(was)} -> ${shortened(now)}`];
      });
      return [heading, ...fields];
    }),
  ];
}

function shortened(text = '(none)'): string {
  return text.length > VALUE_CHARACTERS ? `${text.slice(0, VALUE_CHARACTERS)}…` : text;
}

async function state({ api, flags, print }: Session<{ at?: number }>, user: string): Promise<void> {
  const route = `/users/${await userIdOf(api, user)}/state`;
  const entities = await api.list<Omit<PastEntity, 'data'> & { data: { name?: string } }>(route, {
    oplogId: flags.at,
  });
  print(entities, () =>
    table(entities.items, {
      TYPE: (it) => it.entityType,
      ID: (it) => it.entityId,
      REVISION: (it) => it.revision,
      'OPLOG ID': (it) => it.oplogId,
      NAME: (it) => it.data.name,
    }),
  );
}
