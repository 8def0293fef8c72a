import { randomUUID } from 'node:crypto';
import { until } from '../support/until.js';
import { holdNext, phonesOnServer, problem, syncAll, type Phone } from './phone.js';

const gym = phonesOnServer();
const PUSH = '/v1/sync/push';
const REFRESH = '/v1/auth/refresh';
const drained = (phone: Phone) => until(() => !phone.status.pendingCount, 'the queue has drained');
const retryIsSet = (phone: Phone) =>
  until(() => !phone.status.syncing && phone.status.nextRetryAt, 'a retry is set');

describe('a fault in the middle of a sync', () => {
  it.each(['INSERT INTO entities', 'INSERT OR REPLACE INTO streams', 'COMMIT'])(
    'stores a page with its cursor or not at all, when the app dies at %s',
    async (statement) => {
      const phone = await gym.signedUp();
      const tablet = await (await phone.another({ direction: 'receiveOnly' })).sync();
      await phone.client.moves.save({ name: 'Jab' });
      await phone.sync();
      tablet.beforeSql = (sql) => {
        if (sql.startsWith(statement)) throw new Error('The app has died.');
      };

      expect((await tablet.client.sync.now()).ok).toBe(false);
      tablet.beforeSql = undefined;
      await tablet.crash();

      expect(await tablet.names()).toEqual([]);
      tablet.intercept = async ({ path }, pass) =>
        path === '/v1/sync/summary' ? problem(503, 'UNAVAILABLE') : pass();
      await tablet.client.sync.now();
      expect(await tablet.names()).toEqual(['Jab']);
    },
  );

  it.each([
    ['a refused connection', () => Promise.reject(new TypeError('Network request failed'))],
    ['a 500', async () => problem(500, 'INTERNAL_ERROR')],
    ["a captive portal's page", async () => new Response('<h1>Gym Wi-Fi</h1>')],
    ["a proxy's 401", async () => new Response('Log in to the Wi-Fi', { status: 401 })],
    ['an answer with no results', async () => Response.json({ results: [], head: {} })],
  ])('drains with no new write after %s', async (_, fault) => {
    const phone = await gym.signedUp({ automatic: true, editDelayMs: 0 });
    await phone.idle();
    phone.intercept = fault;
    await phone.client.moves.save({ name: 'Jab' });
    await retryIsSet(phone);
    expect(phone.status).toMatchObject({ pendingCount: 1, connectivity: 'degraded' });

    phone.intercept = undefined;
    phone.clock.advance(1_000);

    await drained(phone);
    expect(await phone.serverNames()).toEqual(['Jab']);
  });

  it('gives up on a request at its deadline, and stores the op once when it is sent again', async () => {
    const phone = await gym.signedUp({ automatic: true, editDelayMs: 0 });
    await phone.idle();
    const push = holdNext(phone, PUSH);
    await phone.client.moves.save({ name: 'Jab' });
    await push.reached;

    phone.clock.advance(30_000);
    await retryIsSet(phone);
    expect(phone.status.lastError?.code).toBe('TIMEOUT');
    phone.clock.advance(1_000);

    await drained(phone);
    expect(await phone.events()).toHaveLength(1);
  });

  it('keeps an op that was on its way when the app paused', async () => {
    const phone = await gym.signedUp();
    await phone.client.moves.save({ name: 'Jab' });
    const push = holdNext(phone, PUSH, 'request');
    const syncing = phone.client.sync.now();
    await push.reached;

    await phone.client.sync.background();

    expect(await syncing).toMatchObject({ error: { code: 'CANCELLED' } });
    expect(await phone.client.moves.list()).toMatchObject([{ status: 'Saved locally' }]);
    await phone.restart();
    await phone.sync();
    expect(await phone.serverNames()).toEqual(['Jab']);
  });

  it('sends an edit that was made while its create was in flight after it', async () => {
    const phone = await gym.signedUp();
    const { id } = await phone.client.flows.save({ name: 'Counters' });
    const push = holdNext(phone, PUSH);
    const syncing = phone.sync();
    await push.reached;

    await phone.client.flows.save({ id, notes: 'Slip first' });
    push.release();
    await syncing;

    const [create, edit] = phone.sentOps;
    expect(edit).toMatchObject({ dependsOnOpId: create.opId, payload: { notes: 'Slip first' } });
    expect(await phone.client.flows.list()).toMatchObject([{ revision: 2, status: 'Saved' }]);
    expect(await phone.client.conflicts.list()).toEqual([]);
  });
});

describe('a large backlog', () => {
  const backlog = (phone: Phone, count: number, notes = '') => {
    const entities = Array.from({ length: count }, (_, n) => ({
      entityType: 'move',
      entityId: randomUUID(),
      data: { name: `Move ${n}`, notes },
    }));
    return phone.client.importJson(
      JSON.stringify({ format: 'handz-sync-export', version: 1, entities }),
    );
  };
  const pushes = (phone: Phone) => phone.calls.filter(({ path }) => path === PUSH);

  it('warns past the soft cap, drops nothing, and goes in batches of 500', async () => {
    const phone = await gym.signedUp({ direction: 'sendOnly' });
    await backlog(phone, 1_001);
    expect(phone.status).toMatchObject({ pendingCount: 1_001, softCapWarning: true });

    await phone.sync();

    expect(pushes(phone).map(({ body }) => body.ops.length)).toEqual([500, 500, 1]);
    expect(phone.status).toMatchObject({ pendingCount: 0, softCapWarning: false });
  });

  it('goes in batches that are bounded by bytes', async () => {
    const phone = await gym.signedUp({ direction: 'sendOnly' });
    await backlog(phone, 5, 'x'.repeat(200_000));

    await phone.sync();

    expect(pushes(phone).map(({ body }) => body.ops.length)).toEqual([2, 2, 1]);
  });

  it('shrinks on a 413, and sets aside only the op that is too large alone', async () => {
    const phone = await gym.signedUp();
    await phone.client.moves.save({ name: 'Essay', notes: 'x'.repeat(5_000) });
    await backlog(phone, 30);
    phone.intercept = async ({ bytes }, pass) =>
      bytes > 2_000 ? new Response('<h1>Too large</h1>', { status: 413 }) : pass();

    await phone.sync();

    expect(await phone.serverNames()).toHaveLength(30);
    expect(await phone.client.setAside.get()).toMatchObject([
      { error: { code: 'HTTP_413' }, data: { name: 'Essay' } },
    ]);
  });
});

describe('a phone restored from the backup of another', () => {
  it('works beside it under the same device id, and each sees what the other writes', async () => {
    const old = await gym.signedUp();
    await old.client.moves.save({ name: 'Queued in the backup' });
    const { id } = await old.client.moves.save({ name: 'Edited on both' });
    const restored = await old.clone();

    await old.client.moves.save({ id, notes: 'Old phone' });
    await restored.client.moves.save({ id, notes: 'New phone' });
    await syncAll(old, restored, old);

    expect(new Set((await old.events()).map(({ deviceId }) => deviceId)).size).toBe(1);
    for (const { client } of [old, restored]) {
      const notes = (await client.moves.list()).map(({ data }) => data.notes ?? data.name);
      expect(notes.sort()).toEqual(['New phone', 'Old phone', 'Queued in the backup']);
    }
  });
});

describe('a token that expired during sleep', () => {
  const refreshes = (phone: Phone) => phone.calls.filter(({ path }) => path === REFRESH).length;
  let phone: Phone, id: string;

  beforeEach(async () => {
    phone = await gym.signedUp();
    ({ id } = await phone.client.moves.save({ name: 'Jab' }));
    await phone.sync();
    gym.deployment.clock.advance({ days: 1 });
  });

  it('is refreshed once for all the requests that meet it', async () => {
    const { moves } = phone.client;

    await Promise.all([phone.sync(), moves.versions(id), moves.versions(id)]);

    expect(refreshes(phone)).toBe(1);
  });

  it('leaves the user signed in when the refresh cannot get through', async () => {
    phone.intercept = ({ path }, pass) => (path === REFRESH ? Promise.reject(new Error()) : pass());

    expect(await phone.client.sync.now()).toMatchObject({ error: { code: 'UNREACHABLE' } });

    expect(phone.client.account.state.getSnapshot().kind).toBe('signedIn');
    expect((await phone.client.moves.save({ id, notes: 'Still works' })).status).toBe(
      'Saved locally',
    );
  });

  it('survives a refresh whose answer is lost, and a restart after it', async () => {
    phone.intercept = async ({ path }, pass) => {
      const answer = await pass();
      return path === REFRESH ? Promise.reject(new Error()) : answer;
    };
    await phone.client.sync.now();
    phone.intercept = undefined;

    await phone.restart();
    await phone.sync();

    expect(refreshes(phone)).toBe(2);
  });
});

describe('switching accounts', () => {
  it('keeps unsent work sealed to its account until that one signs in again', async () => {
    const phone = await gym.signedUp();
    const { email, userId } = phone;
    const other = await gym.signedUp();
    await phone.client.moves.save({ name: 'Synced' });
    await phone.sync();
    await phone.client.moves.save({ name: 'Unsent' });
    phone.offline = true;

    expect(await phone.client.account.logOut()).toEqual({ unsentOps: 1 });
    phone.offline = false;
    await (await phone.logIn(other.email)).sync();

    expect([await phone.names(), await phone.serverNames()]).toEqual([[], []]);
    expect(await phone.client.account.sealed()).toEqual([
      { userId, email, unsentOps: 1, entities: 0, adoptable: false },
    ]);
    await expect(phone.client.account.adopt(userId)).rejects.toMatchObject({
      code: 'NOT_ADOPTABLE',
    });
    await (await phone.logIn(email)).sync();
    expect(await phone.serverNames()).toEqual(['Synced', 'Unsent']);
  });

  it('lets no answer of a running sync land in the next account', async () => {
    const first = await gym.signedUp();
    await first.client.moves.save({ name: 'Private' });
    await first.sync();
    const other = await gym.signedUp();
    const phone = await first.another({ groupOrder: ['library'] });
    const pull = holdNext(phone, '/v1/sync/pull');
    const syncing = phone.client.sync.now();
    await pull.reached;

    await phone.logIn(other.email);
    pull.release();

    expect(await syncing).toMatchObject({ error: { code: 'CANCELLED' } });
    expect(await (await phone.sync()).names()).toEqual([]);
  });
});

describe('two devices that edit fields A and B, and B and C', () => {
  it.each(['copy', 'merge', 'clientWins', 'serverWins', 'newest'] as const)(
    'can recover both values of B under %s',
    async (onConflict) => {
      const phone = await gym.signedUp();
      const tablet = await phone.another();
      const { id } = await phone.client.moves.save({ name: 'Jab' });
      await syncAll(phone, tablet);

      await phone.client.moves.save({ id, name: 'A', notes: 'B on the phone' });
      await tablet.client.moves.save({ id, notes: 'B on the tablet', tags: ['C'] }, { onConflict });
      await syncAll(phone, tablet);

      const [conflict] = await tablet.client.conflicts.list();
      expect((await tablet.client.conflicts.details(conflict.id)).diff).toContainEqual({
        path: 'notes',
        changedBy: 'both',
        server: 'B on the phone',
        incoming: 'B on the tablet',
      });
    },
  );
});
