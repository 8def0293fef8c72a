import { randomUUID } from 'node:crypto';
import { auth, isSignedIn, outcome, tryLogin } from '../support/account-calls.js';
import { PASSWORD } from '../support/api.js';
import { sharedDeployment } from '../support/deployment.js';
import { upTo } from '../support/records.js';
import { until } from '../support/until.js';

const deployment = sharedDeployment();
let node, otherNode;

const refresh = async (refreshToken) => outcome(await auth(node, 'refresh', { refreshToken }));
const endsOnOtherNode = ({ token }) =>
  until(async () => !(await isSignedIn(otherNode, token)), 'the other node refuses it', 10_000);

beforeAll(async () => {
  node = await deployment.start('api');
  otherNode = await deployment.start('api');
});

describe('the login throttle', () => {
  const guess = (email, times) =>
    Promise.all(upTo(times).map((n) => tryLogin(n % 2 ? node : otherNode, email, 'a guess')));
  const waitOf = async (email) => (await tryLogin(node, email)).headers.get('retry-after');

  it('makes the sixth try wait, across nodes, and longer after each further failure', async () => {
    const { email } = await node.signUp();

    expect((await guess(email, 8)).map(outcome).sort()).toEqual([
      ...upTo(5).map(() => 'INVALID_CREDENTIALS'),
      ...upTo(3).map(() => 'LOGIN_THROTTLED'),
    ]);
    expect(await waitOf(email)).toBe('30');

    deployment.clock.advance({ seconds: 30 });
    await guess(email, 1);
    expect(await waitOf(email)).toBe('60');

    deployment.clock.advance({ seconds: 60 });
    expect(outcome(await tryLogin(node, email))).toBe(200);
    expect((await guess(email, 2)).map(({ status }) => status)).toEqual([401, 401]);
  });

  it('treats an address with no account the same', async () => {
    await guess('nobody@example.com', 5);

    expect(await waitOf('nobody@example.com')).toBe('30');
  });

  it("does not let a stranger delay the owner's own phone, even after a logout", async () => {
    const phone = await node.signUp();
    await phone.call('POST', '/v1/auth/logout');
    await node.logIn(phone);

    await guess(phone.email, 6);

    expect(outcome(await tryLogin(node, phone.email, PASSWORD, phone.id))).toBe(200);
  });

  it('does not count right passwords that arrive together', async () => {
    const { email } = await node.signUp();

    const answers = await Promise.all(upTo(7).map(() => tryLogin(node, email)));

    expect(new Set(answers.map(outcome))).toEqual(new Set([200]));
  });
});

describe('a refresh token', () => {
  it('ends its session when it comes back after its successor was used', async () => {
    const phone = await node.signUp();
    const tablet = await node.logIn(phone);
    const copied = phone.refreshToken;
    await phone.refresh();
    await phone.refresh();

    expect(await refresh(copied)).toBe('INVALID_REFRESH_TOKEN');

    expect(await isSignedIn(node, phone.token)).toBe(false);
    expect(await refresh(phone.refreshToken)).toBe('INVALID_REFRESH_TOKEN');
    expect(await refresh(tablet.refreshToken)).toBe(200);
  });

  it('is forgiven for as long as its answer may be lost, and a minute more', async () => {
    const phone = await node.signUp();
    const first = phone.refreshToken;
    await refresh(first);
    deployment.clock.advance({ days: 30 });
    await phone.refresh();
    await phone.on(otherNode).get('/v1/account');

    expect(await refresh(first)).toBe(200);
    deployment.clock.advance({ seconds: 60 });
    expect(await refresh(first)).toBe('INVALID_REFRESH_TOKEN');
    expect(await isSignedIn(node, phone.token)).toBe(false);
  });

  it('that was never issued is refused, and ends nothing', async () => {
    const phone = await node.signUp();
    const [id, secret, , tag] = phone.refreshToken.split('.');

    for (const token of [id, `${id}.x`, `${id}.${secret}.9.${tag}`])
      expect(await refresh(token)).toBe('INVALID_REFRESH_TOKEN');

    expect(await refresh(phone.refreshToken)).toBe(200);
  });

  it('works on a server that was restored from a backup older than it', async () => {
    const phone = await node.signUp();
    const row = () => deployment.database.knex('handz.sessions').where({ user_id: phone.userId });
    const backup = await row().first();
    await phone.refresh();
    await phone.refresh();

    await row().update(backup);

    expect(await refresh(phone.refreshToken)).toBe(200);
  });
});

describe('devices', () => {
  it('are listed while they are signed in', async () => {
    const phone = await node.signUp();
    await (await node.logIn(phone)).call('POST', '/v1/auth/logout');
    deployment.clock.advance({ seconds: 1 });
    const device = { id: randomUUID(), name: 'Gym iPad 🥊', platform: 'ios' };
    await auth(node, 'login', { email: phone.email, password: PASSWORD, device });

    expect((await phone.get('/v1/account/devices')).items).toMatchObject([
      { ...device, current: false, lastSeenAt: new Date(deployment.clock.now()).toISOString() },
      { id: phone.id, name: null, current: true },
    ]);
  });

  it('can be revoked by their owner alone, on every node', async () => {
    const [phone, stranger] = [await node.signUp(), await node.signUp()];
    const tablet = await otherNode.logIn(phone);
    const path = `/v1/account/devices/${tablet.id.toUpperCase()}`;

    expect(outcome(await stranger.call('DELETE', path))).toBe('NOT_FOUND');
    expect(await isSignedIn(otherNode, tablet.token)).toBe(true);
    expect(outcome(await phone.call('DELETE', path))).toBe(204);

    await endsOnOtherNode(tablet);
    expect(await refresh(tablet.refreshToken)).toBe('INVALID_REFRESH_TOKEN');
    expect(await isSignedIn(node, phone.token)).toBe(true);
  });

  it('can all be revoked but this one', async () => {
    const phone = await node.signUp();
    await node.logIn(phone);

    await phone.call('DELETE', '/v1/account/devices');

    expect((await phone.get('/v1/account/devices')).items).toMatchObject([{ id: phone.id }]);
  });
});

it('shuts a disabled account out on every node, until an admin enables it', async () => {
  const phone = await otherNode.signUp();
  await phone.get('/v1/account');
  const { items } = await node.admin('GET', `/users?email=${phone.email.toUpperCase()}`);

  await node.admin('POST', `/users/${items[0].userId}/disable`);
  await auth(node, 'forgot-password', { email: phone.email });

  await endsOnOtherNode(phone);
  expect(await refresh(phone.refreshToken)).toBe('INVALID_REFRESH_TOKEN');
  expect(outcome(await tryLogin(node, phone.email))).toBe('ACCOUNT_DISABLED');
  expect(outcome(await tryLogin(node, phone.email, 'a guess'))).toBe('INVALID_CREDENTIALS');
  expect(
    await deployment.sql('SELECT FROM handz.mail_queue WHERE user_id = $1', phone.userId),
  ).toEqual([]);

  await node.admin('POST', `/users/${phone.userId}/enable`);
  expect(outcome(await tryLogin(node, phone.email))).toBe(200);
});

describe('a profile', () => {
  const patch = (device, json) => device.call('PATCH', '/v1/account', { json });
  const check = (device, handle) => device.get('/v1/account/handle-availability', { handle });

  it('starts with a generated handle, and changes only in the fields that are sent', async () => {
    const phone = await node.signUp();
    const { handle } = (await patch(phone, {})).body;

    const named = await patch(phone, { displayName: 'élan de Vries', handle: null });

    expect(handle).toMatch(/^user_\d{6}$/);
    expect(named.body).toMatchObject({ handle, displayName: 'élan de Vries', initials: 'ÉV' });
    expect((await patch(phone, { handle: 'elan' })).body.displayName).toBe('élan de Vries');
    expect((await patch(phone, { displayName: null })).body).toMatchObject({
      displayName: null,
      initials: 'E',
    });
    expect((await patch(phone, { displayName: 'a\0', handle: 'a b c' })).body.errors).toHaveLength(
      2,
    );
  });

  it('gives a handle to one of two who ask at once, whatever its case', async () => {
    const users = [await node.signUp(), await otherNode.signUp()];
    expect(await check(users[0], ' @Handz')).toEqual({
      handle: 'handz',
      available: true,
      reason: null,
    });

    const answers = await Promise.all([
      patch(users[0], { handle: 'Handz' }),
      patch(users[1], { handle: 'handz' }),
    ]);

    expect(answers.map(outcome).sort()).toEqual([200, 'HANDLE_TAKEN']);
    for (const [index, { status }] of answers.entries())
      expect((await check(users[index], 'HANDZ')).reason).toBe(status === 200 ? null : 'taken');
    expect((await check(users[0], 'ha')).reason).toBe('invalid');
  });

  it('serves an avatar until it is replaced or removed, and takes only small images', async () => {
    const phone = await node.signUp();
    const png = Buffer.from('\x89PNG\r\n\x1a\n\0\0\0\rIHDR and so on', 'latin1');
    const put = (body) =>
      phone.call('PUT', '/v1/account/avatar', { body, headers: { 'content-type': 'image/jpeg' } });

    const { avatarUrl } = (await put(png)).body;
    const served = await node.fetch('GET', avatarUrl);

    expect(served.headers.get('content-type')).toBe('image/png');
    expect(Buffer.from(await served.arrayBuffer())).toEqual(png);
    expect(outcome(await put('<svg xmlns="http://www.w3.org/2000/svg"/>'))).toBe(
      'UNSUPPORTED_MEDIA_TYPE',
    );
    expect(outcome(await put(Buffer.concat([png], 128 * 1024 + 1)))).toBe('BODY_TOO_LARGE');
    await put(png);
    expect(outcome(await node.call('GET', avatarUrl))).toBe('NOT_FOUND');
    expect((await phone.call('DELETE', '/v1/account/avatar')).body.avatarUrl).toBeNull();
  });
});
