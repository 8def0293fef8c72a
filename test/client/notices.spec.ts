import { randomUUID } from 'node:crypto';
import { createNotices } from '../../client/src/notices/index.js';
import { handz } from '../support/handz-command.js';
import { until } from '../support/until.js';
import { holdNext, Phone, phonesOnServer, problem } from './phone.js';

const gym = phonesOnServer();

const publish = (target, messageId: string, rest = {}) =>
  gym.server.admin('POST', '/notices', {
    channel: 'general',
    messageId,
    target,
    payload: {},
    ...rest,
  });
const pending = async (phone: Phone) =>
  (await createNotices(phone.client).pending.get()).map(({ messageId }) => messageId);

function listen(phone: Phone, handle: (notice) => unknown = () => {}) {
  const handed: string[] = [];
  createNotices(phone.client).listen((notice) => (handed.push(notice.messageId), handle(notice)));
  return {
    handed,
    reaches: (count) => until(() => handed.length >= count, 'they are handed over'),
  };
}

/** A platform of its own keeps a notice to everyone from the phones of other tests. */
function apart(settings?) {
  const device = { platform: randomUUID(), appVersion: '2.10' };
  const phone = gym.guest(settings, { device });
  return {
    phone,
    toAll: (id, rest?) =>
      publish({ everyone: true }, id, { platforms: [device.platform], ...rest }),
  };
}

describe('notices', () => {
  it('reach a live app in order, and an acknowledgement is for its device alone', async () => {
    const phone = await gym.signedUp({ automatic: true, live: true });
    const tablet = await phone.another();
    const { handed, reaches } = listen(phone, ({ id }) =>
      createNotices(phone.client).acknowledge(id),
    );

    const { id } = await publish({ userId: phone.userId }, 'a');
    for (const messageId of 'bc') await publish({ userId: phone.userId }, messageId);

    await reaches(3);
    await until(async () => (await pending(phone)).length === 0, 'all are acknowledged');
    await Promise.all([phone.sync(), tablet.sync()]);
    expect(handed).toEqual(['a', 'b', 'c']);
    expect(await pending(tablet)).toEqual(['a', 'b', 'c']);
    await gym.server.caughtUp();
    expect(await gym.server.admin('GET', `/notices/${id}`)).toMatchObject({ sent: 2, arrived: 1 });
    await phone.client.account.logOut();
    await (await phone.logIn()).sync();
    expect(await pending(phone)).toEqual([]);
  });

  it('wait for the end of a sync, so that an older one to everyone comes first', async () => {
    const { phone, toAll } = apart();
    await phone.signUp();
    await toAll('older');
    await publish({ userId: phone.userId }, 'b');
    const { handed, reaches } = listen(phone);
    const catalog = holdNext(phone, '/v1/catalog/pull');

    const syncing = phone.sync();
    await catalog.reached;
    expect(await pending(phone)).toEqual(['b']);
    catalog.release();
    await syncing;

    await reaches(2);
    expect(handed).toEqual(['older', 'b']);
  });

  it('are handed over after a sync that brought them and then failed', async () => {
    const phone = await gym.signedUp();
    await publish({ userId: phone.userId }, 'a');
    const { reaches } = listen(phone);
    phone.intercept = async (_, pass) =>
      (await pending(phone)).length > 0 ? problem(503, 'UNAVAILABLE') : pass();

    expect(await phone.client.sync.now()).toMatchObject({ ok: false });

    await reaches(1);
  });

  it('come again at each launch or return, six times at most, even if the handler throws', async () => {
    const phone = await gym.signedUp();
    await publish({ userId: phone.userId }, 'a');
    await phone.sync();
    for (let count = 0; count < 4; count++) {
      await listen(phone, () => Promise.reject(new Error('The banner broke.'))).reaches(1);
      await phone.restart();
    }
    const { handed, reaches } = listen(phone);
    await reaches(1);
    await phone.sync();
    expect(await pending(phone)).toEqual(['a']);

    await phone.client.sync.background();
    phone.client.sync.foreground();

    await reaches(2);
    expect([handed, await pending(phone)]).toEqual([['a', 'a'], []]);
  });

  it('to everyone reach an idle guest within their bounds, and stay acknowledged after a sign-up', async () => {
    const { phone, toAll } = apart({ automatic: true });
    await phone.idle();
    const { handed, reaches } = listen(phone, ({ id }) =>
      createNotices(phone.client).acknowledge(id),
    );
    await toAll('too old', { maxAppVersion: '2.9' });
    await toAll('a', { minAppVersion: '2.9' });

    phone.clock.advance(301_000);

    await reaches(1);
    await (await phone.signUp()).sync();
    expect([handed, await pending(phone)]).toEqual([['a'], []]);
  });

  it('leave nothing on a device once they have expired', async () => {
    const { phone, toAll } = apart();
    await phone.signUp();
    const expiresAt = new Date(gym.deployment.clock.now() + 60_000).toISOString();
    const ids = [
      await toAll('brief', { expiresAt }),
      await publish({ userId: phone.userId }, 'b', { expiresAt }),
    ];
    await phone.sync();
    phone.offline = true;
    for (const { id } of ids) await createNotices(phone.client).acknowledge(id);
    phone.offline = false;
    await phone.sync();
    const rows = () =>
      phone.database.query(
        `SELECT 1 FROM entities WHERE entity_id IN (?, ?) UNION ALL SELECT 1 FROM records WHERE kind = 'notice'`,
        ids.map(({ id }) => id),
      );
    expect(await rows()).toHaveLength(5);
    await gym.server.caughtUp();

    gym.deployment.clock.advance({ seconds: 60 });
    phone.clock.advance(Date.parse(expiresAt) - phone.clock.now());

    await until(
      async () => (await phone.client.sync.verify(), (await rows()).length === 0),
      'they are gone',
    );
  });

  it('do not trouble the user with an acknowledgement that the server refuses', async () => {
    const phone = await gym.signedUp();
    const { id } = await publish({ userId: phone.userId }, 'a');
    await phone.sync();
    await createNotices(phone.client).acknowledge(id);
    await phone.database.query('UPDATE ops SET entity_id = ?', [randomUUID()]);

    await phone.sync();

    expect(phone.sentOps).toHaveLength(1);
    expect(phone.status).toMatchObject({ pendingCount: 0, setAsideCount: 0 });
  });
});

describe('a command', () => {
  const idsOf = (phone: Phone) => [phone.userId, phone.secrets.get('handz.device')!];

  async function tell(phone: Phone, kind: string) {
    const [userId, deviceId] = idsOf(phone);
    const path = `/users/${userId}/devices/${deviceId}/commands`;
    const { id } = await gym.server.admin('POST', path, { kind });
    return async () => {
      const read = () => gym.server.admin('GET', `${path}/${id}`);
      await until(async () => (await read()).acknowledgedAt, 'it is acknowledged');
      return read();
    };
  }

  it('makes a live device send what it was holding back', async () => {
    const phone = await gym.signedUp({ automatic: true, live: true, minChanges: 10 });
    await phone.idle();
    await phone.client.moves.save({ name: 'Jab' });

    const told = await handz(gym.server, ['devices', 'sync', ...idsOf(phone), '--wait', '20']);

    expect(told).toMatchObject({ code: 0, stdout: 'sync: done\n' });
    expect(await phone.serverNames()).toEqual(['Jab']);
  });

  it('to reset replaces what the device holds, and keeps unsent work', async () => {
    const phone = await gym.signedUp();
    await phone.client.moves.save({ name: 'Jab' });
    await phone.sync();
    await phone.database.query(
      `UPDATE entities SET data_json = '{"name":"Damaged"}' WHERE entity_type = 'move'`,
    );
    phone.client.sync.configure({ direction: 'receiveOnly' });
    await phone.client.moves.save({ name: 'Unsent' });
    const result = await tell(phone, 'reset');

    await phone.client.sync.now();

    expect((await result()).status).toBe('done');
    expect((await phone.names()).sort()).toEqual(['Jab', 'Unsent']);
    expect(phone.status.pendingCount).toBe(1);
  });

  it('to wipe sends unsent work, leaves nothing, and is not repeated by a sign-in or a rebuild', async () => {
    const phone = await gym.signedUp({ automatic: true, live: true, minChanges: 10 });
    await phone.idle();
    await phone.client.moves.save({ name: 'Jab' });
    const { userId } = phone;

    const result = await tell(phone, 'wipe');

    expect((await result()).status).toBe('done');
    expect(phone.client.account.state.getSnapshot().kind).toBe('guest');
    expect(phone.secrets.has('handz.session')).toBe(false);
    expect(await phone.database.query('SELECT 1 FROM entities WHERE owner = ?', [userId])).toEqual(
      [],
    );
    await gym.server.admin('POST', '/projections/state/rebuild');
    await gym.server.caughtUp();
    await (await phone.logIn()).sync();
    expect(await phone.names()).toEqual(['Jab']);
  });

  it('for diagnostics is obeyed while syncs fail, and its lost answer is sent again', async () => {
    const phone = await gym.signedUp();
    await phone.sync();
    await phone.client.moves.save({ name: 'My secret combo' });
    let lost = 0;
    phone.intercept = async ({ path }, pass) => {
      if (path.endsWith('/ack') && lost < 3) return (lost++, problem(503, 'UNAVAILABLE'));
      return path === '/v1/sync/push' ? problem(500, 'INTERNAL_ERROR') : pass();
    };
    await phone.client.sync.now();
    const result = await tell(phone, 'diagnostics');

    const acks = () => phone.calls.filter(({ path }) => path.endsWith('/ack'));
    await until(async () => (await phone.client.sync.now(), acks().length > 3), 'it is sent again');

    expect((await result()).diagnostics).toMatchObject({
      pendingCount: 1,
      lastError: 'INTERNAL_ERROR',
      queue: [{ opType: 'UPSERT', type: 'move', count: 1 }],
    });
    expect(JSON.stringify(acks())).not.toContain('secret');
  });
});
