import { randomUUID } from 'node:crypto';
import { ADMIN_TOKEN, PASSWORD } from '../support/api.js';
import { sharedDeployment } from '../support/deployment.js';
import { upTo } from '../support/records.js';
import { until } from '../support/until.js';

describe('accounts', () => {
  const deployment = sharedDeployment();
  let node;
  const post = (route, json) => node.call('POST', `/v1/auth/${route}`, { json });
  const account = (fields = {}) => ({
    email: `${randomUUID()}@example.com`,
    password: PASSWORD,
    device: { id: randomUUID() },
    ...fields,
  });
  const outcome = ({ status, body }) => [status, body?.code];
  const pullAs = async (device) => outcome(await device.call('GET', '/v1/sync/pull'));

  beforeAll(async () => {
    node = await deployment.start('api');
  });

  it('signs up and logs in, whatever the case of the address or the spaces around it', async () => {
    const signup = await post('signup', account({ email: ' Coach@Example.com ' }));
    const login = await post('login', account({ email: 'coach@EXAMPLE.com' }));

    expect([signup.status, login.status]).toEqual([201, 200]);
    expect(login.body).toEqual({
      userId: signup.body.userId,
      accessToken: expect.any(String),
      refreshToken: expect.any(String),
      expiresIn: 900,
    });
  });

  it('gives an address to one of several signups at once', async () => {
    const same = account();

    const answers = await Promise.all(upTo(4).map(() => post('signup', same)));

    expect(answers.map(outcome).sort()).toEqual([
      [201, undefined],
      ...upTo(3).map(() => [409, 'EMAIL_TAKEN']),
    ]);
  });

  it('answers a wrong password and an unknown address alike', async () => {
    const { email } = await node.signUp();

    const wrong = await post('login', account({ email, password: 'not the password' }));

    expect(outcome(wrong)).toEqual([401, 'INVALID_CREDENTIALS']);
    expect((await post('login', account())).text).toBe(wrong.text);
  });

  it('names each field that is wrong', async () => {
    const { status, body } = await post('signup', {
      email: 'a\0@b.co',
      password: 'short',
      device: { id: 1, name: '\0' },
    });

    expect([status, body.code]).toEqual([400, 'VALIDATION_FAILED']);
    expect(body.errors.map(({ path }) => path).sort()).toEqual([
      'device.id',
      'device.name',
      'email',
      'password',
    ]);
  });

  it('stores only hashes of passwords and refresh tokens', async () => {
    const phone = await node.signUp();

    const rows = await deployment.sql(
      'SELECT * FROM handz.users u JOIN handz.sessions ON user_id = u.id WHERE u.id = $1',
      phone.userId,
    );

    expect(rows[0].password_hash).toMatch(/^\$argon2id\$/);
    expect(JSON.stringify(rows)).not.toContain(phone.refreshToken.split('.')[1]);
  });

  it('expires an access token after fifteen minutes, and a refresh replaces it', async () => {
    const phone = await node.signUp();
    expect(await pullAs(phone)).toEqual([200, undefined]);

    deployment.clock.advance({ seconds: 900 });
    expect(await pullAs(phone)).toEqual([401, 'TOKEN_EXPIRED']);

    await phone.refresh();
    expect(await pullAs(phone)).toEqual([200, undefined]);
  });

  it('forgives a phone that lost the answer to a refresh, until the new token is used', async () => {
    const { refreshToken } = await node.signUp();
    const lost = await post('refresh', { refreshToken });

    const again = await post('refresh', { refreshToken });
    await post('refresh', { refreshToken: again.body.refreshToken });

    expect(again.body.refreshToken).toBe(lost.body.refreshToken);
    expect(outcome(await post('refresh', { refreshToken }))).toEqual([
      401,
      'INVALID_REFRESH_TOKEN',
    ]);
  });

  it('ends a session that is not refreshed for 180 days', async () => {
    const { refreshToken } = await node.signUp();

    deployment.clock.advance({ days: 180 });

    expect(outcome(await post('refresh', { refreshToken }))).toEqual([
      401,
      'INVALID_REFRESH_TOKEN',
    ]);
  });

  it("ends one device's session at logout, on every node", async () => {
    const otherNode = await deployment.start('api');
    const phone = await node.signUp();
    const tablet = await node.logIn(phone);
    await phone.on(otherNode).pull();

    expect((await phone.call('POST', '/v1/auth/logout', { body: '' })).status).toBe(204);

    expect(await pullAs(phone)).toEqual([401, 'UNAUTHORIZED']);
    await until(
      async () => (await pullAs(phone.on(otherNode)))[0] === 401,
      'the other node refuses it',
      10_000,
    );
    expect((await post('refresh', { refreshToken: phone.refreshToken })).status).toBe(401);
    expect(await pullAs(tablet)).toEqual([200, undefined]);
  });

  it('takes no token that it did not sign, and no token of the wrong kind', async () => {
    const phone = await node.signUp();
    const [header, claims] = phone.token.split('.');
    const unsigned = `${Buffer.from('{"alg":"none"}').toString('base64url')}.${claims}.`;

    for (const token of [
      unsigned,
      `${header}.${claims}.${'A'.repeat(43)}`,
      phone.refreshToken,
      ADMIN_TOKEN,
    ]) {
      expect(outcome(await node.call('GET', '/v1/sync/pull', { token }))).toEqual([
        401,
        'UNAUTHORIZED',
      ]);
    }
  });
});
