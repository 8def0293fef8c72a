import { Command, Option } from 'commander';
import type { AuditEntry } from '../../infra/admin/audit-store.js';
import { KEY_ROLES, type KeyHolder } from '../../infra/admin/key-roles.js';
import type { StoredKey } from '../../infra/admin/key-store.js';
import { path } from './remote/admin-api.js';
import { limitOption, serverCommand, type Session } from './remote/server-command.js';
import { userIdOf } from './remote/user-id.js';
import { table } from './table.js';

export function keysCommand(): Command {
  const role = new Option('--role <role>', 'what it may do').choices(KEY_ROLES);
  return new Command('keys')
    .description('make, list and revoke API keys')
    .addCommand(
      serverCommand('create', 'make a key, which is shown only once', create)
        .argument('<name>', 'who or what will use it')
        .addOption(role.makeOptionMandatory()),
    )
    .addCommand(serverCommand('list', 'list the keys', list))
    .addCommand(serverCommand('revoke', 'stop a key on every node', revoke).argument('<name>'));
}

export function whoamiCommand(): Command {
  return serverCommand('whoami', "show the key's name and role", async ({ api, print }) => {
    const holder = await api.get<KeyHolder>('/me');
    print(holder, () => `${holder.name} (${holder.role})`);
  });
}

export function auditCommand(): Command {
  return serverCommand('audit', 'show what keys have done, the newest first', audit)
    .option('--by <name>', 'only what this key did')
    .option('--user <user>', 'only what concerned this user: an id, an email or a handle')
    .addOption(limitOption());
}

async function create(
  { api, flags, print }: Session<{ role: string }>,
  name: string,
): Promise<void> {
  const made = await api.post<StoredKey & { key: string }>('/keys', { name, role: flags.role });
  print(made, () => made.key);
  if (!flags.json) process.stderr.write('Keep this key now: it cannot be shown again.\n');
}

async function list({ api, print }: Session<object>): Promise<void> {
  const keys = await api.list<StoredKey>('/keys');
  print(keys, () =>
    table(keys.items, {
      NAME: (key) => key.name,
      ROLE: (key) => key.role,
      CREATED: (key) => key.createdAt,
      'LAST USED': (key) => key.lastUsedAt,
      REVOKED: (key) => key.revokedAt,
    }),
  );
}

async function revoke({ api, print }: Session<object>, name: string): Promise<void> {
  const key = await api.call<StoredKey>('DELETE', path`/keys/${name}`);
  print(key, () => `Revoked ${key.name}.`);
}

async function audit(
  session: Session<{ by?: string; user?: string; limit: number }>,
): Promise<void> {
  const { by, user, limit } = session.flags;
  const userId = await userIdOf(session.api, user);
  const trail = await session.api.list<AuditEntry>('/audit', { keyName: by, userId }, limit);
  session.print(trail, () =>
    table(trail.items, {
      AT: (entry) => entry.at,
      KEY: (entry) => entry.keyName,
      STATUS: (entry) => entry.status,
      ACTION: (entry) => entry.action,
      DETAILS: ({ userId, details }) =>
        Object.entries({ ...(userId && { userId }), ...details })
          .map(([name, value]) => `${name}=${value}`)
          .join(' '),
    }),
  );
}
