import { randomUUID } from 'node:crypto';
import { decodeJwt } from 'jose';
import { auth, isSignedIn, outcome, tryLogin, trySignup } from '../support/account-calls.js';
import { Device, PASSWORD } from '../support/api.js';
import { sharedDeployment } from '../support/deployment.js';
import { MailServer } from '../support/mail-server.js';
import { upTo } from '../support/records.js';
import { CLIENT_IDS, newSigningKey, SignInIssuer } from '../support/sign-in-issuer.js';
import { until } from '../support/until.js';

const deployment = sharedDeployment();
const { clock } = deployment;
const issuer = new SignInIssuer(clock);
const smtp = new MailServer();
const otherKey = newSigningKey();
let node;

const person = (claims = {}) => ({
  sub: randomUUID(),
  email: `${randomUUID()}@gmail.com`,
  email_verified: true,
  ...claims,
});
const relayPerson = () =>
  person({
    email: `${randomUUID()}@privaterelay.appleid.com`,
    email_verified: 'true',
    is_private_email: 'true',
  });
const present = (provider, proof) =>
  auth(node, provider, { ...proof, device: { id: randomUUID() } });
const signIn = async (provider, claims, fields = {}) =>
  present(provider, { ...(await issuer.authorise(provider, claims)), ...fields });
const accountOf = ({ body }) => node.ok('GET', '/v1/account', { token: body.accessToken });
const grantOf = ({ sub }) =>
  deployment.sql(
    "SELECT client_id, refresh_token FROM handz.identities WHERE (provider, subject) = ('apple', $1)",
    sub,
  );

beforeAll(async () => {
  await Promise.all([issuer.start(), smtp.start()]);
  node = await deployment.start('all', { ...issuer.env, SMTP_URL: smtp.url });
});
afterAll(() => Promise.all([issuer.stop(), smtp.stop()]));
afterEach(() => (issuer.down = false));

describe('signing in with a provider', () => {
  it('makes an account whose session outlasts a relaunch, and finds it again with no email', async () => {
    const claims = relayPerson();
    const first = await signIn('apple', claims, { displayName: 'Sam Orthodox' });
    clock.advance({ days: 2 });

    const relaunch = await auth(node, 'refresh', { refreshToken: first.body.refreshToken });
    const again = await signIn('apple', { sub: claims.sub }, { displayName: 'Another' });

    expect([first.body.created, relaunch.status, again.body.created]).toEqual([true, 200, false]);
    expect(await accountOf(again)).toMatchObject({
      userId: first.body.userId,
      email: claims.email,
      emailVerified: true,
      displayName: 'Sam Orthodox',
      signInMethods: ['apple'],
    });
  });

  it.each([[{}], [{ email: undefined }]])(
    'makes one account of first sign-ins at once: %o',
    async (fields) => {
      const claims = person(fields);

      const answers = await Promise.all(upTo(3).map(() => signIn('apple', claims)));

      expect(answers.map(({ body }) => body.created).sort()).toEqual([false, false, true]);
      expect(new Set(answers.map(({ body }) => body.userId)).size).toBe(1);
    },
  );

  it.each([
    ['iss', { iss: 'https://appleid.apple.com' }],
    ['aud', { aud: CLIENT_IDS.apple }],
    ['expired', { exp: 1 }],
    ['exp', { exp: undefined }],
    ['nonce', { nonce: 'of another sign-in' }],
    ['nonce', { nonce: undefined }],
    ['sub', { sub: 'a\0' }],
  ])('refuses a token, naming "%s": %j', async (word, claims) => {
    expect((await signIn('google', person(claims))).body).toMatchObject({
      code: 'INVALID_PROVIDER_TOKEN',
      detail: expect.stringContaining(word),
    });
  });

  it('refuses a token of another key or of none, one without its secret nonce, and a used one', async () => {
    const proof = await issuer.authorise('google', person({ iss: 'accounts.google.com' }));
    const unsigned = `${Buffer.from('{"alg":"none"}').toString('base64url')}.${proof.idToken.split('.')[1]}.`;

    for (const wrong of [
      await issuer.authorise('google', person(), { ...otherKey, kid: issuer.key.kid }),
      { ...proof, idToken: unsigned },
      { ...proof, nonce: decodeJwt(proof.idToken).nonce },
    ])
      expect(outcome(await present('google', wrong))).toBe('INVALID_PROVIDER_TOKEN');
    expect(outcome(await present('google', proof))).toBe(200);
    expect(outcome(await present('google', proof))).toBe('INVALID_PROVIDER_TOKEN');
  });

  it('fetches the keys again for a new one, once, and then drops the old', async () => {
    await signIn('google', person());
    const [old, fetches] = [issuer.key, issuer.keyFetches];
    clock.advance({ seconds: 10 });
    await signIn('google', person());
    issuer.key = otherKey;

    expect(outcome(await signIn('google', person()))).toBe(200);
    expect(outcome(await present('google', await issuer.authorise('google', person(), old)))).toBe(
      'INVALID_PROVIDER_TOKEN',
    );
    expect(issuer.keyFetches).toBe(fetches + 1);
  });

  it("goes on through a provider's outage for a day, and then asks for patience", async () => {
    await signIn('apple', person());
    issuer.down = true;

    clock.advance({ seconds: 7_200 });
    expect(outcome(await signIn('apple', person()))).toBe(200);
    clock.advance({ days: 1 });
    expect(outcome(await signIn('apple', person()))).toBe('UNAVAILABLE');
    clock.advance({ seconds: 10 });
  });

  it("keeps Apple's token for revoking, unless the code was another person's", async () => {
    const [one, other] = [person(), person()];

    await signIn('apple', one);
    await signIn('apple', other, { authorizationCode: `code-${one.sub}` });

    expect(await grantOf(one)).toEqual([
      { client_id: CLIENT_IDS.apple, refresh_token: `refresh-${one.sub}` },
    ]);
    expect(await grantOf(other)).toEqual([{ client_id: null, refresh_token: null }]);
  });

  it('refuses a disabled account', async () => {
    const claims = person();
    await node.admin('POST', `/users/${(await signIn('google', claims)).body.userId}/disable`);

    expect(outcome(await signIn('google', claims))).toBe('ACCOUNT_DISABLED');
  });

  it('says on each of its routes when it is not configured', async () => {
    const plain = await deployment.start('api');
    const { token } = await plain.signUp();

    for (const path of [
      'auth/apple',
      'auth/google',
      'auth/apple/notifications',
      'account/providers/google',
    ])
      expect(outcome(await plain.call('POST', `/v1/${path}`, { token }))).toBe(
        'PROVIDER_NOT_CONFIGURED',
      );
  });
});

describe('linking', () => {
  const link = (device, provider, json) =>
    device.call('POST', `/v1/account/providers/${provider}`, { json });
  const phoneOf = ({ body }) =>
    new Device(node, '', body.userId, '', body.accessToken, body.refreshToken);
  const appleProof = async (claims) => ({
    provider: 'apple',
    ...(await issuer.authorise('apple', claims)),
  });

  it('joins a verified account of the same address, keeps its profile and tells its owner', async () => {
    const phone = await node.signUpVerified();
    await phone.call('PATCH', '/v1/account', { json: { displayName: 'Coach' } });

    const google = await signIn(
      'google',
      person({ email: phone.email.toUpperCase(), hd: 'example.com', name: 'Other' }),
    );

    expect(await accountOf(google)).toMatchObject({
      userId: phone.userId,
      displayName: 'Coach',
      signInMethods: ['password', 'google'],
    });
    expect(await isSignedIn(node, phone.token)).toBe(true);
    await smtp.take(phone.email, /with Google/);
  });

  it('voids the password and the sessions of whoever registered the address unverified', async () => {
    const squatter = await node.signUp();

    const owner = await signIn('apple', person({ email: squatter.email }));

    expect(await accountOf(owner)).toMatchObject({
      userId: squatter.userId,
      emailVerified: true,
      signInMethods: ['apple'],
    });
    expect(await isSignedIn(node, squatter.token)).toBe(false);
    expect((await auth(node, 'refresh', { refreshToken: squatter.refreshToken })).status).toBe(401);
    expect(outcome(await tryLogin(node, squatter.email))).toBe('INVALID_CREDENTIALS');
  });

  it.each(['signs in with Apple', 'resets the password'])(
    'drops a sign-in that never proved the address when its owner %s',
    async (way) => {
      const email = `${randomUUID()}@example.com`;
      const former = person({ email });
      expect((await accountOf(await signIn('google', former))).emailVerified).toBe(false);

      if (way.includes('Apple')) {
        await signIn('apple', person({ email }));
      } else {
        await auth(node, 'forgot-password', { email });
        const { token } = await smtp.take(email, /^Reset/);
        await auth(node, 'reset-password', { token, password: PASSWORD });
      }

      expect(outcome(await signIn('google', former))).toBe('LINK_REQUIRED');
    },
  );

  it("needs the owner's password for a mailbox that Google does not run", async () => {
    const phone = await node.signUpVerified();
    const claims = person({ email: phone.email });
    const proof = await issuer.authorise('google', claims);

    expect(outcome(await present('google', proof))).toBe('LINK_REQUIRED');
    expect(outcome(await link(phone, 'google', proof))).toBe('VALIDATION_FAILED');
    const withPassword = (password) => link(phone, 'google', { ...proof, proof: { password } });
    expect(outcome(await withPassword('a guess'))).toBe('WRONG_PASSWORD');
    expect(outcome(await withPassword(PASSWORD))).toBe(200);
    expect((await signIn('google', claims)).body.userId).toBe(phone.userId);
  });

  it('needs a new sign-in of the owner, and not just an unlocked phone, where there is no password', async () => {
    const [owner, other] = [person(), person()];
    const phone = phoneOf(await signIn('apple', owner));
    await signIn('apple', other);
    const google = await issuer.authorise('google', person());
    const vouchedBy = async (claims) =>
      link(phone, 'google', { ...google, proof: await appleProof(claims) });

    expect(outcome(await link(phone, 'google', google))).toBe('VALIDATION_FAILED');
    expect(outcome(await vouchedBy(other))).toBe('INVALID_PROVIDER_TOKEN');
    expect((await vouchedBy(owner)).body.signInMethods).toEqual(['apple', 'google']);
  });

  describe('to an account whose address was added later', () => {
    async function withAddedAddress() {
      const [maker, email] = [{ sub: randomUUID() }, `${randomUUID()}@gmail.com`];
      const phone = phoneOf(await signIn('apple', maker));
      await phone.call('POST', '/v1/auth/add-email', {
        json: { email, ...(await appleProof(maker)) },
      });
      await auth(node, 'verify-email', await smtp.take(email, /^Confirm/));
      return { maker, email, phone };
    }

    it("does not outlast a reset by the address's reader", async () => {
      const { maker, email, phone } = await withAddedAddress();
      const google = await issuer.authorise('google', person());
      const json = { ...google, proof: await appleProof(maker) };
      expect(outcome(await link(phone, 'google', json))).toBe(200);

      await auth(node, 'forgot-password', { email });
      const { token } = await smtp.take(email, /^Reset/);
      await auth(node, 'reset-password', { token, password: PASSWORD });

      expect((await accountOf(await tryLogin(node, email))).signInMethods).toEqual(['password']);
    });

    it('never happens by that address alone, since its reader may not be its maker', async () => {
      const { email } = await withAddedAddress();

      expect(outcome(await signIn('google', person({ email })))).toBe('LINK_REQUIRED');
    });
  });

  it("is refused for an unverified account, and for another account's sign-in", async () => {
    const claims = person();
    await signIn('google', claims);
    const json = { ...(await issuer.authorise('google', claims)), proof: { password: PASSWORD } };

    expect(outcome(await link(await node.signUp(), 'google', json))).toBe('EMAIL_NOT_VERIFIED');
    expect(outcome(await link(await node.signUpVerified(), 'google', json))).toBe('ALREADY_LINKED');
  });

  it('never happens through a relay address', async () => {
    const claims = relayPerson();
    const typed = await trySignup(node, claims.email);

    const apple = await signIn('apple', claims);

    expect(apple.body.userId).not.toBe(typed.body.userId);
    expect((await accountOf(apple)).email).toBeNull();
  });

  it("can be undone, which revokes Apple's token, but not for the last way in", async () => {
    const claims = person();
    const apple = await signIn('apple', claims);
    const { accessToken: token } = (await signIn('google', claims)).body;
    const unlink = async (name) =>
      outcome(await node.call('DELETE', `/v1/account/providers/${name}`, { token }));

    expect([await unlink('apple'), await unlink('google')]).toEqual([200, 'LAST_SIGN_IN_METHOD']);
    expect(issuer.revoked).toEqual([`refresh-${claims.sub}`]);
    expect(await isSignedIn(node, apple.body.accessToken)).toBe(false);
  });
});

describe("Apple's events", () => {
  const event = (type, { sub }, time = clock.now()) =>
    issuer.sign('apple', {
      events: JSON.stringify({ type, sub, event_time: time }),
      exp: undefined,
    });
  const notify = async (payload) =>
    outcome(await auth(node, 'apple/notifications', { payload: await payload }));

  it('end the sessions begun with Apple, and a late copy spares those of a new consent', async () => {
    const claims = person();
    const [apple, google] = [await signIn('apple', claims), await signIn('google', claims)];
    const unused = await issuer.authorise('apple', claims);
    clock.advance({ seconds: 5 });
    const revoked = await event('consent-revoked', claims);

    expect(await notify(revoked)).toBe(200);
    expect(await isSignedIn(node, apple.body.accessToken)).toBe(false);
    expect(await isSignedIn(node, google.body.accessToken)).toBe(true);
    expect(await grantOf(claims)).toMatchObject([{ refresh_token: null }]);
    expect(outcome(await present('apple', unused))).toBe('INVALID_PROVIDER_TOKEN');

    clock.advance({ seconds: 5 });
    const again = await signIn('apple', claims);
    await notify(revoked);
    expect((await accountOf(again)).userId).toBe(apple.body.userId);
    expect(await grantOf(claims)).toMatchObject([{ refresh_token: `refresh-${claims.sub}` }]);
  });

  it.each(['account-deleted', 'account-delete'])(
    'unlink on %s, and keep the account',
    async (type) => {
      const claims = person();
      const { body } = await signIn('apple', claims);

      await notify(issuer.sign('apple', { events: { type, sub: claims.sub } }));

      expect(await isSignedIn(node, body.accessToken)).toBe(false);
      expect((await node.admin('GET', `/users/${body.userId}`)).signInMethods).toEqual([]);
    },
  );

  it('stop mail to a relay that no longer forwards, in whatever order they come', async () => {
    const claims = relayPerson();
    const { body } = await signIn('apple', claims);
    const queued = () =>
      deployment.sql('SELECT FROM handz.mail_queue WHERE user_id = $1', body.userId);

    await notify(event('email-disabled', claims, clock.now() / 1000));
    await notify(event('email-enabled', claims, clock.now() - 1));
    await auth(node, 'forgot-password', { email: claims.email });
    await until(async () => (await queued()).length === 0, 'the mail is dealt with');
    expect(smtp.offered).not.toContain(claims.email);

    await notify(event('email-enabled', claims, clock.now() + 1));
    await auth(node, 'forgot-password', { email: claims.email });
    await smtp.take(claims.email, /^Reset/);
  });

  it('are taken for an unknown person or type, and refused unless Apple made them for this app', async () => {
    const claims = person();
    const { body } = await signIn('apple', claims);
    const events = { type: 'consent-revoked', sub: claims.sub };

    expect(await notify(event('consent-revoked', person()))).toBe(200);
    expect(await notify(event('something-new', claims))).toBe(200);
    for (const payload of [
      issuer.sign('apple', { events, aud: 'com.example.other' }),
      issuer.sign('google', { events }),
      issuer.sign('apple', { events: '{' }),
      issuer.sign('apple', claims),
    ])
      expect(await notify(payload)).toBe('INVALID_PROVIDER_TOKEN');
    expect(await isSignedIn(node, body.accessToken)).toBe(true);
  });
});
