import { randomUUID } from 'node:crypto';
import { noticeId } from '../../domain/notices/compose-notice.js';
import { insertNotice, listNotices } from '../../infra/notices/notice-store.js';
import { SCHEMAS } from '../../src/openapi/named-schemas.js';
import { ADMIN_TOKEN, Device, PASSWORD } from '../support/api.js';
import { sharedDeployment } from '../support/deployment.js';
import { handz } from '../support/handz-command.js';
import { upTo } from '../support/records.js';
import { until } from '../support/until.js';

const deployment = sharedDeployment();
let node;

beforeAll(async () => {
  node = await deployment.start();
});

const body = (target, rest = {}) => ({
  channel: 'general',
  messageId: randomUUID(),
  target,
  payload: { title: 'Sparring at six' },
  ...rest,
});
const publish = (target, rest?) => node.admin('POST', '/notices', body(target, rest));
const attempt = (json) => node.call('POST', '/v1/admin/notices', { token: ADMIN_TOKEN, json });
const shown = async (device, query?) =>
  (await device.get('/v1/notices', query)).items.map(({ messageId }) => messageId);
const ack = (entityId) => ({
  opId: randomUUID(),
  opType: 'ACK_NOTICE',
  entityType: 'notice',
  entityId,
});
const changes = ({ events }) => events.flatMap((event) => event.changes);
const inSeconds = (seconds) => new Date(deployment.clock.now() + seconds * 1000).toISOString();

async function logInAs({ email }, device) {
  const json = { email, password: PASSWORD, device: { id: randomUUID(), ...device } };
  const { userId, accessToken, refreshToken } = await node.ok('POST', '/v1/auth/login', { json });
  return new Device(node, email, userId, json.device.id, accessToken, refreshToken);
}

async function channel(choices) {
  const name = randomUUID();
  await node.admin('PUT', `/channels/${name}`, choices);
  return name;
}

async function counts(id) {
  await node.caughtUp();
  const { sent, arrived } = await node.admin('GET', `/notices/${id}`);
  return { sent, arrived };
}

describe('a notice to a user', () => {
  it('is pulled by every device, and shown by each until that one acknowledges it', async () => {
    const phone = await node.signUp();
    const tablet = await node.logIn(phone);
    const { id } = await publish({ userId: phone.userId }, { messageId: 'first' });
    await publish({ userId: phone.userId }, { messageId: 'second' });

    expect(await shown(phone)).toEqual(['first', 'second']);
    expect((await phone.push([ack(id), ack(id)])).results).toMatchObject([
      { status: 'applied', revision: 2 },
      { status: 'applied', revision: 2 },
    ]);

    expect([await shown(phone), await shown(tablet)]).toEqual([['second'], ['first', 'second']]);
    expect(changes(await tablet.pullAll())).toEqual(changes(await phone.pullAll()));
    expect(await counts(id)).toEqual({ sent: 2, arrived: 1 });
  });

  it('is published once for its channel, target and message id, however the calls race', async () => {
    const phone = await node.signUp();
    const same = { messageId: 'número 1 🥊' };
    const { userId } = phone;

    const answers = await Promise.all(upTo(5).map(() => publish({ userId }, same)));

    expect(answers.filter(({ status }) => status === 'queued')).toHaveLength(1);
    expect(changes(await phone.pullAll())).toHaveLength(1);
    expect((await publish({ deviceId: phone.id }, same)).status).toBe('queued');
    expect((await publish({ userId }, { ...same, channel: await channel({}) })).status).toBe(
      'queued',
    );
  });

  it('is listed by a retry if the first call got only as far as the log', async () => {
    const phone = await node.signUp();
    const { id } = await publish({ userId: phone.userId }, { messageId: 'a' });
    await deployment.sql('DELETE FROM handz.notices WHERE id = $1', id);

    await publish({ userId: phone.userId }, { messageId: 'a', payload: {} });

    expect(changes(await phone.pullAll())).toHaveLength(1);
    expect((await node.admin('GET', `/notices/${id}`)).payload).toEqual({
      title: 'Sparring at six',
    });
  });

  it('is delivered by a retry if a restore kept only its row, unless it is over', async () => {
    const phone = await node.signUp();
    const target = { userId: phone.userId };
    const { knex } = deployment.database;
    const { id } = await publish({ userId: (await node.signUp()).userId });
    const [{ notice }] = await listNotices(knex, { id, limit: 1 });
    const rowOnly = async (messageId, rest = {}) => {
      const id = noticeId('general', target, messageId);
      await insertNotice(knex, { id, target, sent: 1, notice: { ...notice, messageId, ...rest } });
      return id;
    };
    await rowOnly('live');
    await rowOnly('expired', { expiresAt: inSeconds(-1) });
    await node.admin('DELETE', `/notices/${await rowOnly('withdrawn')}`);

    for (const messageId of ['live', 'live', 'expired', 'withdrawn']) {
      expect(await publish(target, { messageId })).toMatchObject({ status: 'duplicate' });
    }

    expect(changes(await phone.pullAll())).toMatchObject([{ data: { messageId: 'live' } }]);
  });

  it('is handed to a device six times at most', async () => {
    const phone = await node.signUp();
    await publish({ userId: phone.userId });
    await phone.call('HEAD', '/v1/notices');

    const answers = await Promise.all(upTo(9).map(() => shown(phone)));

    expect(answers.flat()).toHaveLength(6);
    expect(await shown(await node.logIn(phone))).toHaveLength(1);
  });

  it('keeps to its platforms and versions, and follows an update of the app', async () => {
    const user = await node.signUp();
    const old = await logInAs(user, { platform: 'iOS', appVersion: '2.9' });
    const android = await logInAs(user, { platform: 'android', appVersion: '2.10' });
    const current = await logInAs(user, { platform: 'iOS', appVersion: '2.10' });
    const bounds = { messageId: 'a', platforms: ['ios'], minAppVersion: '2.10' };

    expect((await publish({ userId: user.userId }, bounds)).sent).toBe(1);

    const all = await Promise.all([user, old, android, current].map((device) => shown(device)));
    expect(all).toEqual([[], [], [], ['a']]);
    expect(await shown(old, { appVersion: '2.11' })).toEqual(['a']);
  });

  it('comes in pages', async () => {
    const phone = await node.signUp();
    const { userId } = phone;
    for (const messageId of 'abc') await publish({ userId }, { messageId });

    const { next } = await phone.get('/v1/notices', { limit: 2 });
    const published = await node.admin('GET', `/notices?userId=${userId}&limit=2`);
    const rest = await node.admin('GET', `/notices?userId=${userId}&cursor=${published.next}`);

    expect(await shown(phone, { cursor: next })).toEqual(['c']);
    expect([...published.items, ...rest.items].map((it) => it.messageId)).toEqual(['c', 'b', 'a']);
    expect(SCHEMAS.get('PublishedNoticeList')!.parse(published)).toEqual(published);
  });

  it('leaves the log when it expires, and a first sync never hears of it', async () => {
    const phone = await node.signUp();
    const { userId } = phone;
    await publish({ userId }, { messageId: 'stays' });
    const gone = [];
    for (let count = 0; count < 3; count++)
      gone.push((await publish({ userId }, { expiresAt: inSeconds(60) })).id);
    await shown(phone);
    const { cursor } = await phone.pullAll();
    await node.caughtUp();

    deployment.clock.advance({ seconds: 60 });
    expect(await shown(phone)).toEqual(['stays']);

    await phone.pull({ cursor, wait: 20 });
    await node.caughtUp();
    for (const mode of ['events', 'compact']) {
      const later = changes(await phone.pullAll({ cursor, mode }));
      expect(later.map(({ evicted }) => evicted)).toEqual([true, true, true]);
    }
    for (const order of ['oldest', 'newest']) {
      const first = await phone.pullAll({ mode: 'compact', order, limit: 1 });
      expect(changes(first).map(({ data }) => data?.messageId)).toEqual(['stays']);
    }
    expect((await phone.get('/v1/sync/summary')).entities).toBe(1);
    expect((await phone.send(ack(gone[0]))).status).toBe('applied');
    expect(await counts(gone[0])).toEqual({ sent: 1, arrived: 1 });
    const handovers = 'SELECT FROM handz.notice_handovers WHERE user_id = $1';
    await until(
      async () => (await deployment.sql(handovers, userId)).length === 1,
      'they are swept',
    );
  });
});

describe('a notice to a device', () => {
  it('is shown by that one alone, and is never guessed between two accounts', async () => {
    const phone = await node.signUp();
    const tablet = await node.logIn(phone);
    await publish({ deviceId: phone.id.toUpperCase() }, { messageId: 'a' });
    const other = await logInAs(await node.signUp(), { id: phone.id });

    expect((await attempt(body({ deviceId: phone.id }))).body.messageKey).toBe(
      'notice.sharedDevice',
    );
    await publish({ deviceId: phone.id, userId: other.userId }, { messageId: 'b' });

    expect([await shown(phone), await shown(tablet), await shown(other)]).toEqual([
      ['a'],
      [],
      ['b'],
    ]);
  });
});

describe('a notice to everyone', () => {
  it("goes by the catalog, is acknowledged in each user's log, and can be withdrawn", async () => {
    const user = await node.signUp();
    const [phone, tablet] = [
      await logInAs(user, { platform: 'tv' }),
      await logInAs(user, { platform: 'tv' }),
    ];
    const { id } = await publish({ everyone: true }, { messageId: 'all', platforms: ['tv'] });
    const catalog = await node.ok('GET', '/v1/catalog/pull');

    await phone.send(ack(id));

    expect(changes(catalog)).toMatchObject([{ entityId: id, data: { messageId: 'all' } }]);
    expect((await node.ok('GET', '/v1/catalog/pull')).head).toEqual(catalog.head);
    expect(changes(await user.pullAll())).toMatchObject([
      { entityId: id, data: { acknowledgedBy: [phone.id] } },
    ]);
    expect([await shown(phone), await shown(tablet)]).toEqual([[], ['all']]);
    expect(await counts(id)).toEqual({ sent: 2, arrived: 1 });

    expect((await handz(node, ['notices', 'withdraw', id])).stdout).toBe('Withdrawn.\n');
    expect(await shown(tablet)).toEqual([]);
  });
});

describe('a channel', () => {
  it('refuses new notices while it is off, and keeps its other choices', async () => {
    const { userId } = await node.signUp();
    const name = await channel({ backlog: 3 });
    const first = body({ userId }, { channel: name });
    await attempt(first);

    const { stdout } = await handz(node, ['channels', 'set', name, '--off', '--json']);

    expect(JSON.parse(stdout)).toEqual({
      name,
      enabled: false,
      delivery: 'kept',
      backlog: 3,
      devices: 'all',
    });
    expect((await attempt(body({ userId }, { channel: name }))).body.code).toBe('CHANNEL_OFF');
    expect((await attempt(first)).body.status).toBe('duplicate');
    await handz(node, ['channels', 'set', name, '--on', '--backlog', 'all']);
    expect((await node.admin('GET', '/channels')).items).toContainEqual(
      expect.objectContaining({ name, enabled: true, backlog: null }),
    );
    await handz(node, ['channels', 'remove', name]);
    expect((await attempt(body({ userId }, { channel: name }))).status).toBe(404);
  });

  it('with a backlog holds only the newest, once the state has been stored too', async () => {
    const phone = await node.signUp();
    const name = await channel({ backlog: 2 });
    for (const messageId of 'abcd') {
      await publish({ userId: phone.userId }, { channel: name, messageId });
      await node.caughtUp();
    }

    expect(await shown(phone)).toEqual(['c', 'd']);
    expect((await phone.get('/v1/sync/summary')).entities).toBe(2);
  });

  it('can send to online devices alone, or to the one that was seen last', async () => {
    const phone = await node.signUp();
    const tablet = await node.logIn(phone);
    const { userId } = phone;
    const [online, latest] = [
      await channel({ delivery: 'onlineOnly' }),
      await channel({ devices: 'latest' }),
    ];
    expect((await publish({ userId }, { channel: online })).sent).toBe(0);
    deployment.clock.advance({ seconds: 1 });
    await phone.pull();
    await until(
      async () => (await node.admin('GET', `/users/${userId}/devices/${phone.id}`)).online,
      'online',
    );

    await publish({ userId }, { channel: online, messageId: 'online' });
    await publish({ userId }, { channel: latest, messageId: 'latest' });

    expect([await shown(phone), await shown(tablet)]).toEqual([['online', 'latest'], []]);
    expect((await attempt(body({ everyone: true }, { channel: latest }))).status).toBe(400);
  });
});

describe('publishing', () => {
  it('takes a payload of exactly 4 KB, and gives any text back as it was', async () => {
    const phone = await node.signUp();
    const payload = { t: `\0é${'x'.repeat(4096 - 16)}` };

    const { id } = await publish({ userId: phone.userId }, { payload, messageId: '\0' });

    expect(Buffer.byteLength(JSON.stringify(payload))).toBe(4096);
    expect((await phone.get('/v1/notices')).items[0].payload).toEqual(payload);
    expect((await node.admin('GET', `/notices/${id}`)).payload).toEqual(payload);
  });

  it.each([
    ['payload', { payload: { t: 'é'.repeat(2045) } }],
    ['payload', { payload: [] }],
    ['payload.n', { payload: { n: 2 ** 60 } }],
    ['target', { target: {} }],
    ['target', { target: { everyone: true, userId: randomUUID() } }],
    ['target.userId', { target: { userId: 'me' } }],
    ['channel', { channel: 'a\0b' }],
    ['messageId', { messageId: '' }],
    ['expiresAt', { expiresAt: '2020-01-01T00:00:00Z' }],
    ['expiresAt', { expiresAt: '2040-01-01T00:00:00Z' }],
    ['platforms', { platforms: [] }],
    ['maxAppVersion', { maxAppVersion: 2.1 }],
    ['minAppVersion', { minAppVersion: '2.10', maxAppVersion: '2.9' }],
  ])('names a wrong %s', async (path, wrong) => {
    const answer = await attempt(body({ everyone: true }, wrong));

    expect([answer.status, answer.body.errors[0].path]).toEqual([400, path]);
  });

  it.each(['userId', 'deviceId'])('answers 404 for an unknown %s', async (field) => {
    expect((await attempt(body({ [field]: randomUUID() }))).status).toBe(404);
  });
});
