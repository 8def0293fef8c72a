import { DriverError } from '../../client/src/driver-error.js';
import { ClientError } from '../../client/src/index.js';
import { until } from '../support/until.js';
import { phonesOnServer, type Phone } from './phone.js';

const gym = phonesOnServer();
const PUSH = '/v1/sync/push';
const PULL = '/v1/sync/pull';

async function tryToSync(phone: Phone, times: number) {
  for (let tries = 0; tries < times; tries++) await phone.client.sync.now();
}

describe('a proxy that refuses pushes', () => {
  let phone: Phone;

  function refuse(status: number, text: string) {
    phone.intercept = async ({ path, body }, pass) =>
      path === PUSH && JSON.stringify(body).includes(text)
        ? new Response('<h1>Blocked</h1>', { status })
        : pass();
  }

  beforeEach(async () => {
    phone = await gym.signedUp();
    const tablet = await phone.another();
    await tablet.client.moves.save({ name: 'Remote' });
    await tablet.sync();
    for (const name of ['Cross', 'Poison', 'Jab']) await phone.client.moves.save({ name });
  });

  it.each([
    [400, 'HTTP_400'],
    [403, 'HTTP_403'],
    [500, 'HTTP_500'],
    [200, 'BAD_ANSWER'],
  ])('with a %i for one op stops only that op', async (status, code) => {
    refuse(status, 'Poison');

    await tryToSync(phone, 1);
    expect(await phone.names()).toContain('Remote');
    await tryToSync(phone, 22);

    expect(await phone.serverNames()).toEqual(['Cross', 'Jab', 'Remote']);
    expect(await phone.client.setAside.get()).toMatchObject([{ data: { name: 'Poison' } }]);
    expect(phone.status.blockingErrors).toMatchObject([{ code }]);
  });

  it.each([
    ['the empty one too', 403, 'ops'],
    ['as an outage does', 503, 'Cross'],
  ])('%s gets no op set aside, and pulling goes on', async (_, status, text) => {
    refuse(status, text);

    await tryToSync(phone, 22);

    expect(phone.status).toMatchObject({ pendingCount: 3, setAsideCount: 0 });
    expect(await phone.names()).toContain('Remote');
  });

  it('once, after a long outage, gets no op set aside', async () => {
    refuse(503, 'Cross');
    await tryToSync(phone, 20);
    refuse(500, 'Cross');

    await tryToSync(phone, 3);

    expect(phone.status).toMatchObject({ pendingCount: 3, setAsideCount: 0 });
  });

  it('for one op at a later launch too holds up no other op', async () => {
    refuse(500, 'Poison');
    await tryToSync(phone, 23);
    await phone.restart();
    await phone.client.moves.save({ name: 'Hook' });
    phone.calls.length = 0;

    await phone.sync();

    expect(JSON.stringify(phone.sentOps)).toContain('Poison');
    expect(await phone.serverNames()).toEqual(['Cross', 'Hook', 'Jab', 'Remote']);
    expect(await phone.client.setAside.get()).toMatchObject([{ data: { name: 'Poison' } }]);
  });

  it.each([
    ['at the next launch', () => phone.restart()],
    ['five minutes later', () => phone.clock.advance(300_000)],
  ])('until an op is set aside gets it %s, with no new write', async (_, goOn) => {
    refuse(403, 'Poison');
    await tryToSync(phone, 23);
    expect(phone.status.setAsideCount).toBe(1);
    phone.intercept = undefined;

    await goOn();
    phone.client.sync.configure({ automatic: true });

    await until(async () => (await phone.serverNames()).includes('Poison'), 'it has arrived');
  });
});

describe('a link that carries two events within the deadline', () => {
  it('finishes a first sync in small pages, which grow again on a better link', async () => {
    const phone = await gym.signedUp();
    for (const name of 'ABCDEFG') await phone.client.moves.save({ name });
    await phone.sync();
    await gym.server.caughtUp();
    const tablet = await phone.another({ pageSize: 8 });
    const limits = () =>
      tablet.calls
        .splice(0)
        .filter(({ path, query }) => path === PULL && (query.groups ?? 'library') === 'library')
        .map(({ query }) => Number(query.limit));
    tablet.intercept = async (_, pass) => {
      const answer = await (await pass()).json();
      tablet.clock.advance(12_000 * (answer.events?.length ?? 0));
      return Response.json(answer);
    };

    await tryToSync(tablet, 3);

    expect(await tablet.names()).toHaveLength(7);
    expect(limits()).toEqual([8, 4, 2, 2, 2, 2, 8]);
  });
});

describe('a save that is made while its user signs in again', () => {
  it('is counted and sent', async () => {
    const phone = await gym.signedUp();
    let saved: Promise<unknown> | undefined;
    phone.beforeSql = (sql) => {
      if (!sql.startsWith('INSERT OR REPLACE INTO streams')) return;
      saved ??= phone.client.moves.save({ name: 'Jab' });
    };

    await phone.logIn();
    await saved;

    expect(phone.status.pendingCount).toBe(1);
    expect(await (await phone.sync()).serverNames()).toEqual(['Jab']);
  });
});

describe('a sync that the user asks for', () => {
  it('sends what is queued, whatever was counted', async () => {
    const phone = await gym.signedUp();
    await phone.client.moves.save({ name: 'Jab' });
    await phone.database.query("UPDATE ops SET state = 'blocked'");
    await phone.restart();
    await phone.database.query("UPDATE ops SET state = 'queued'");

    expect(await (await phone.sync()).serverNames()).toEqual(['Jab']);
  });
});

describe('a database that does not open', () => {
  it.each([
    ['DATABASE_IN_USE', new DriverError('DATABASE_IN_USE', 'Another tab has it.')],
    ['STORAGE_FAILED', new Error('The disk has failed.')],
  ])('is the blocking error %s, with which every call rejects', async (code, cause) => {
    const phone = gym.guest({ automatic: true }, { openDatabase: () => Promise.reject(cause) });
    const { ready, moves, sync } = phone.client;
    const named = code === 'DATABASE_IN_USE' ? 'another tab' : cause.message;
    const error = { code, message: expect.stringContaining(named) };

    await expect(ready).rejects.toBeInstanceOf(ClientError);
    sync.foreground();

    await expect(moves.save({ name: 'Jab' })).rejects.toMatchObject(error);
    await expect(moves.list()).rejects.toMatchObject(error);
    expect(await sync.now()).toMatchObject({ ok: false, error });
    expect(phone.status).toMatchObject({ blockingErrors: [error], nextRetryAt: null });
  });
});
