import { AVATAR_BYTES, avatarType, parseHandle } from '../../../domain/accounts/profile.js';
import type { JsonObject } from '../../../domain/json/json-value.js';
import { accountCallMessages } from '../../../domain/messages/en/account-call.js';
import type { Workspace } from '../account/workspace.js';
import { fail } from '../client-error.js';
import { requireShape } from '../http/answers.js';
import type { Request } from '../http/transport.js';
import { patchGateFacts } from '../plan/gate-facts.js';
import type { Context } from '../screens/context.js';
import { Records } from '../store/records.js';
import { STALE_AFTER_MS } from '../sync/syncer.js';
import type { HandleAvailability, Profile, ProfileControl } from './api.js';

export const ACCOUNT = '/v1/account';

const profiles = new Records<Profile>('profile');

async function keep(context: Context, workspace: Workspace, answer: JsonObject): Promise<Profile> {
  const shape = { userId: 'string', handle: 'string', emailVerified: 'boolean' } as const;
  const told = requireShape(answer, shape) as unknown as Profile;
  const profile = { ...told, avatarUrl: told.avatarUrl && context.options.url + told.avatarUrl };
  await workspace.write(async (tx) => {
    // An answer that comes after a logout or a deletion must leave nothing behind.
    if (context.accounts.current?.userId !== workspace.userId) return;
    await context.accounts.noteEmail(tx, profile.email);
    await profiles.put(tx, workspace.userId, '', profile);
    await patchGateFacts(tx, workspace.userId, { emailVerified: profile.emailVerified });
  });
  return profile;
}

/** Makes a call that answers with the account, and keeps the answer. */
export async function askProfile(context: Context, request: Request): Promise<Profile> {
  const workspace = await context.workspace();
  return keep(context, workspace, await workspace.session.send(request));
}

/** The profile is no part of the log, so a sync fetches it when it is stale. */
function followProfile(context: Context): void {
  const { hooks, clock } = context.device;
  const fetchedAt = new WeakMap<Workspace, number>();
  hooks.afterSync.add(async (run, workspace) => {
    if (workspace === undefined || run.settings.direction === 'sendOnly') return;
    if (Math.abs(clock.now() - (fetchedAt.get(workspace) ?? -Infinity)) <= STALE_AFTER_MS) return;
    try {
      await keep(context, workspace, await run.send({ path: ACCOUNT }));
      fetchedAt.set(workspace, clock.now());
    } catch {
      // The user's work has synced, and the next sync asks again.
    }
  });
}

export function profileControl(context: Context): ProfileControl {
  followProfile(context);
  return {
    ...context.readable<Profile | null>(
      [profiles.topic],
      null,
      async (sql, { userId }) => (await profiles.get(sql, userId, '')) ?? null,
    ),
    refresh: () => askProfile(context, { path: ACCOUNT }),
    update: ({ displayName, handle }) =>
      askProfile(context, { path: ACCOUNT, method: 'PATCH', body: { displayName, handle } }),
    async setAvatar(image) {
      const path = `${ACCOUNT}/avatar`;
      if (image === null) return askProfile(context, { path, method: 'DELETE' });
      const type = ArrayBuffer.isView(image) && image.length <= AVATAR_BYTES && avatarType(image);
      if (!type) {
        const message = accountCallMessages.badAvatar({ kibibytes: AVATAR_BYTES / 1024 });
        fail('VALIDATION_FAILED', message, 'image');
      }
      const [bytes, headers] = [new Uint8Array(image), { 'content-type': type }];
      return askProfile(context, { path, method: 'PUT', bytes, headers });
    },
    async checkHandle(typed, { signal } = {}) {
      const handle = parseHandle(String(typed ?? ''));
      if (handle === undefined) return { handle: null, available: false, reason: 'invalid' };
      const path = `${ACCOUNT}/handle-availability`;
      const answer = await context.send({ path, query: { handle }, signal });
      return requireShape(answer, { available: 'boolean' }) as unknown as HandleAvailability;
    },
  };
}
