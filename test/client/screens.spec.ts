import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import {
  createClient,
  createRegistry,
  memorySecureStore,
  REGISTRY,
} from '../../client/src/index.js';
import { readOutline } from '../../client/src/outline/index.js';
import { migrate, MIGRATIONS } from '../../client/src/store/schema.js';
import { follow, phonesOnServer, problem, syncAll, type Phone } from './phone.js';

const gym = phonesOnServer();
const step = (moveId: string) => [{ id: 'n1', moveId }];
const onDisk = ({ directory }: Phone) =>
  readdirSync(directory)
    .map((file) => readFileSync(join(directory, file), 'latin1'))
    .join();
let phone: Phone;

describe('state for screens', () => {
  beforeEach(async () => (phone = await gym.signedUp()));

  it('shows Saving... at once, then Saved locally, then Saved, and nothing between', async () => {
    const { id } = await phone.client.moves.save({ name: 'Jab' });
    await phone.sync();
    const watched = phone.client.moves.watchStatus(id);
    const status = follow(watched);
    await status.reaches('Saved');

    const saving = phone.client.moves.save({ id, name: 'Lead jab' });
    expect(watched.getSnapshot()).toBe('Saving...');
    await saving;
    await phone.sync();

    await status.reaches('Saved');
    const changes = status.seen.filter((shown, index) => shown !== status.seen[index - 1]);
    expect(changes).toEqual(['Saved', 'Saving...', 'Saved locally', 'Saved']);
  });

  it('keeps a snapshot while its value is the same, and empties it on logout', async () => {
    const watched = phone.client.moves.watch({ where: ({ name }) => name !== 'Hidden' });
    const list = follow(watched);
    await phone.client.moves.save({ name: 'Jab' });
    await list.reaches([expect.objectContaining({ data: { name: 'Jab' } })]);
    const snapshot = watched.getSnapshot();

    await phone.client.moves.save({ name: 'Hidden' });
    await phone.client.moves.list();
    expect(watched.getSnapshot()).toBe(snapshot);

    await phone.client.account.logOut();
    await list.reaches([]);
  });

  it('undoes and redoes saves across a sync, and leaves a remote change alone', async () => {
    const { folders } = phone.client;
    const { id } = await folders.save({ name: 'Camp' });
    await folders.save({ id, name: 'Fight camp' });
    await phone.sync();
    const tablet = await (await phone.another()).sync();
    await tablet.client.folders.save({ id, colour: 'red' });
    await syncAll(tablet, phone);
    const after = async (done) => (await done) && (await folders.get(id))?.data;

    expect(await after(folders.undo(id))).toEqual({ name: 'Camp', colour: 'red' });
    expect(folders.watchUndo(id).getSnapshot()).toEqual({ canUndo: true, canRedo: true });
    expect(await after(folders.redo(id))).toEqual({ name: 'Fight camp', colour: 'red' });
    expect(await folders.redo(id)).toBe(false);
    await folders.delete(id);
    expect(await after(folders.undo(id))).toEqual({ name: 'Fight camp', colour: 'red' });
    expect(await phone.client.queue.get()).toEqual([]);
  });

  it('keeps only a name once a deletion has synced, and restores or reverts online', async () => {
    const { moves, recentlyDeleted } = phone.client;
    const { id } = await moves.save({ name: 'Jab', notes: 'Chin down' });
    await phone.sync();
    await moves.save({ id, name: 'Lead jab' });
    await moves.delete(id);
    await phone.sync();

    const listed = [{ entityId: id, name: 'Lead jab', pending: false }];
    expect(await recentlyDeleted.get()).toMatchObject(listed);
    expect((await recentlyDeleted.fetch()).items).toMatchObject(listed);
    expect((await phone.client.storage.get()).cacheBytes).toBe(0);
    expect((await moves.restore(id)).data).toEqual({ name: 'Lead jab', notes: 'Chin down' });
    await phone.sync();
    expect((await moves.revert(id, 1)).data.name).toBe('Jab');
    await phone.sync();
    expect((await moves.versions(id)).items.map(({ revision }) => revision)).toEqual([
      5, 4, 3, 2, 1,
    ]);
  });

  it('resolves a conflict offline, and can undo that decision', async () => {
    const { moves, conflicts } = phone.client;
    const { id } = await moves.save({ name: 'Jab' });
    await phone.sync();
    const tablet = await (await phone.another()).sync();
    await tablet.client.moves.save({ id, name: 'Theirs' });
    await moves.save({ id, name: 'Mine' });
    await syncAll(tablet, phone);
    const [conflict] = await conflicts.list();
    const main = async () => (await phone.sync(), (await moves.get(id))?.data.name);
    phone.offline = true;

    expect((await conflicts.details(conflict.id)).diff).toMatchObject([
      { path: 'name', server: 'Theirs', incoming: 'Mine' },
    ]);
    await conflicts.resolve(conflict.id, 'keepMine');
    expect((await conflicts.get(conflict.id))?.data.status).toBe('resolved');
    phone.offline = false;

    expect(await main()).toBe('Mine');
    await conflicts.resolve(conflict.id, 'undo');
    expect(await main()).toBe('Theirs');
    expect(await phone.names()).toEqual(['Mine', 'Theirs']);
  });

  it('clears the cache but for pinned flows, their moves and unsent work', async () => {
    const { moves, flows, storage } = phone.client;
    const jab = await moves.save({ name: 'Jab' });
    await moves.save({ name: 'Cached' });
    const { id } = await flows.save({ name: 'Pinned', nodes: step(jab.id), rootNodeId: 'n1' });
    await flows.save({ name: 'Not pinned' });
    await flows.pin(id);
    await phone.sync();
    await moves.save({ name: 'Unsent' });
    const { pinnedBytes, pinned } = await storage.get();

    await storage.clearCache();

    expect(pinned).toEqual([{ entityType: 'flow', entityId: id }]);
    expect((await storage.get()).cacheBytes).toBe(pinnedBytes);
    expect([await phone.names(), await phone.names('flow')]).toEqual([
      ['Jab', 'Unsent'],
      ['Pinned'],
    ]);
    expect(JSON.stringify((await readOutline(phone.client, id)).nodes)).toContain('Jab');
    expect(await (await phone.sync()).names()).toEqual(['Cached', 'Jab', 'Unsent']);
  });

  it.each([
    ['SIGN_IN_REQUIRED', 'the session has ended', 401, 'INVALID_REFRESH_TOKEN'],
    ['RECOVERY_RUNNING', 'a recovery is unfinished', 409, 'CURSOR_RESET'],
  ])('refuses to clear the cache with %s when %s', async (code, _, status, answer) => {
    await phone.client.moves.save({ name: 'Only copy' });
    await phone.sync();
    phone.intercept = async ({ path }) =>
      status === 401 && path !== '/v1/auth/refresh'
        ? problem(401, 'UNAUTHORIZED')
        : problem(status, answer);
    await phone.client.sync.now();

    await expect(phone.client.storage.clearCache()).rejects.toMatchObject({ code });

    expect(await phone.names()).toEqual(['Only copy']);
  });

  it('gives the entitlements offline, counting unsent flows', async () => {
    for (const name of ['One', 'Two']) await phone.client.flows.save({ name });

    expect((await phone.client.entitlements.get()).gatingReasonCodes).toContain('FLOW_CAP_REACHED');
  });

  it('puts no content, email or token in the debug string, and no token on disk', async () => {
    for (const n of [1, 2, 3]) await phone.client.flows.save({ name: `Secret ${n}` });
    await phone.sync();
    const { accessToken, refreshToken } = JSON.parse(phone.secrets.get('handz.session')!);

    const info = await phone.client.debugInfo();

    expect(info).toContain('FLOW_CAP_REACHED');
    for (const text of ['Secret', phone.email, accessToken]) expect(info).not.toContain(text);
    for (const token of [accessToken, refreshToken]) expect(onDisk(phone)).not.toContain(token);
  });
});

describe('export and import', () => {
  beforeEach(async () => (phone = await gym.signedUp()));

  it('moves a library to another account, overwrites nothing, and adds nothing twice', async () => {
    const jab = await phone.client.moves.save({ name: 'Jab' });
    await phone.client.flows.save({ name: 'Counters', nodes: step(jab.id) });
    await phone.client.settings.save({ haptics: false });
    const text = await phone.client.exportJson();
    const other = await gym.signedUp();
    await other.client.moves.save({ id: jab.id, name: 'Their own' });

    const first = await other.client.importJson(`\ufeff${text.replaceAll('\n', '\r\n')}`);
    const second = await other.client.importJson(text);

    expect(first).toEqual({ created: 1, copied: 1, updated: 1, unchanged: 0 });
    expect(second).toEqual({ created: 0, copied: 0, updated: 0, unchanged: 3 });
    expect(await (await other.sync()).serverNames()).toEqual(['Jab', 'Their own']);
  });

  it('refuses a bad file whole, and says where it is wrong', async () => {
    const good = { entityType: 'move', entityId: phone.userId, data: { name: 'Jab' } };
    const file = (entry, version = 1) =>
      JSON.stringify({ format: 'handz-sync-export', version, entities: [good, entry] });
    const refusal = (text) => phone.client.importJson(text).catch(({ message }) => message);

    expect(await refusal('')).toContain('not JSON');
    expect(await refusal('[]')).toContain('not an export');
    expect(await refusal(file(good, 2))).toContain('version 1');
    expect(await refusal(file({ ...good, entityType: 'entitlement' }))).toContain('[1].entityType');
    expect(await refusal(file({ ...good, data: {} }))).toMatch(/entities\[1\]\.data.*name/);
    expect(await phone.names()).toEqual([]);
  });
});

describe('logging out', () => {
  beforeEach(async () => {
    phone = await gym.signedUp();
    await phone.client.moves.save({ name: 'Private note' });
  });

  it('syncs a last time, ends the session, and leaves nothing on disk', async () => {
    const { refreshToken } = JSON.parse(phone.secrets.get('handz.session')!);

    expect(await phone.client.account.logOut()).toEqual({ unsentOps: 0 });
    await phone.restart();

    expect([...phone.secrets.keys()]).toEqual(['handz.device']);
    expect(onDisk(phone)).not.toMatch(/Private note|example\.com/);
    const refresh = await gym.server.call('POST', '/v1/auth/refresh', { json: { refreshToken } });
    expect(refresh.status).toBe(401);
    expect(await (await phone.logIn()).serverNames()).toEqual(['Private note']);
  });

  it.each<[string, () => Promise<unknown>]>([
    [
      'with an expired access token',
      async () => {
        phone.intercept = async ({ path }, pass) =>
          path.startsWith('/v1/sync') ? problem(503, 'UNAVAILABLE') : pass();
        gym.deployment.clock.advance({ days: 1 });
        await phone.client.account.logOut();
      },
    ],
    ['by logging in as someone else', async () => phone.logIn((await gym.signedUp()).email)],
    [
      'offline, at the first sync of a later launch',
      async () => {
        phone.offline = true;
        await phone.client.account.logOut();
        await phone.restart();
        phone.offline = false;
        await phone.sync();
      },
    ],
  ])("ends the server's session %s", async (_, leave) => {
    const { refreshToken } = JSON.parse(phone.secrets.get('handz.session')!);

    await leave();

    const refresh = await gym.server.call('POST', '/v1/auth/refresh', { json: { refreshToken } });
    expect(refresh.status).toBe(401);
    expect([...phone.secrets.values()].join()).not.toContain(refreshToken);
  });

  it('leaves a session that still refreshes when the logout cannot be stored', async () => {
    phone.beforeSql = (sql) => {
      if (sql.startsWith('DELETE FROM streams')) throw new Error('database or disk is full');
    };
    await expect(phone.client.account.logOut()).rejects.toThrow('disk is full');
    gym.deployment.clock.advance({ days: 1 });

    expect(await (await phone.sync()).names()).toEqual(['Private note']);
  });

  it('keeps the cache when asked, out of sight until the next login', async () => {
    await phone.client.account.logOut({ keepData: true });

    expect(await phone.names()).toEqual([]);
    expect(await (await phone.logIn()).names()).toEqual(['Private note']);
  });

  it('drops unsent work only when asked', async () => {
    const { userId } = phone;
    phone.offline = true;
    await phone.client.account.logOut();

    await phone.client.account.discardSealed(userId);

    phone.offline = false;
    expect(await (await phone.logIn()).names()).toEqual([]);
    await phone.client.moves.save({ name: 'Unsent too' });
    phone.offline = true;
    expect(await phone.client.account.logOut({ discardUnsent: true })).toEqual({ unsentOps: 0 });
    expect(await phone.client.account.sealed()).toEqual([]);
  });
});

describe('setting up', () => {
  const create = (options) => () =>
    createClient({
      url: 'https://sync.example.com',
      openDatabase: () => new Promise(() => {}),
      secureStore: memorySecureStore(),
      ...options,
    });

  it.each(['http://192.168.1.5:3000', 'http://localhost.example.com', 'HTTP://127.0.0.1.example'])(
    'refuses %s unless the app opts in',
    (url) => {
      expect(create({ url })).toThrow('Plain HTTP');
      expect(create({ url, allowInsecureHttp: true })).not.toThrow();
    },
  );

  it.each([
    [{ url: 'sync.example.com' }, 'url must be'],
    [{ url: 'http://localhost@example.com' }, 'url must be'],
    [{ secureStore: undefined }, 'secureStore'],
    [{ sync: { minBattery: 20 } }, 'sync.minBattery must be a number from 0 to 1'],
    [{ sync: { liv: true } }, 'sync.liv is unknown'],
  ])('names what is wrong with %j', (options, message) => {
    expect(create(options)).toThrow(message);
  });

  it('passes the encryption key to the driver', async () => {
    phone = await gym.guest({}, { encryptionKey: 'a key from the keychain' }).signUp();

    await phone.client.moves.save({ name: 'Private note' });
    await phone.restart();

    expect(await phone.names()).toEqual(['Private note']);
    expect(onDisk(phone)).not.toContain('Private note');
  });

  it('migrates a database forward, and leaves alone one that a newer app wrote', async () => {
    phone = await gym.signedUp();
    await phone.client.moves.save({ name: 'Jab' });

    await migrate(phone.database, [...MIGRATIONS, ['ALTER TABLE ops ADD COLUMN later TEXT']]);

    expect(await phone.names()).toEqual(['Jab']);
    await expect(phone.restart()).rejects.toMatchObject({ code: 'DATABASE_TOO_NEW' });
    await expect(phone.client.moves.list()).rejects.toMatchObject({ code: 'DATABASE_TOO_NEW' });
  });

  it('gives a collection to any type of its registry', async () => {
    const drill = { name: 'drill', group: 'practice', schema: z.looseObject({ reps: z.int() }) };
    const registry = createRegistry([...REGISTRY.values(), drill as never]);
    const { client } = await gym.guest({}, { registry }).signUp();

    await client.collection('drill').save({ reps: 3 });

    expect(await client.collection('drill').list()).toMatchObject([{ data: { reps: 3 } }]);
    expect(() => client.collection('entitlement')).toThrow('not a registered type');
  });
});
