import { randomUUID } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { checkPassword, createAccountManager } from '../../client/src/account-manager/index.js';
import { PASSWORD } from '../support/api.js';
import { documentedModule } from '../support/client/documented-module.js';
import { sharedDeployment } from '../support/deployment.js';
import { MailServer } from '../support/mail-server.js';
import { SignInIssuer } from '../support/sign-in-issuer.js';
import { follow, Phone } from './phone.js';

const deployment = sharedDeployment();
const issuer = new SignInIssuer(deployment.clock);
const smtp = new MailServer();
let server;

beforeAll(async () => {
  await Promise.all([issuer.start(), smtp.start()]);
  server = await deployment.start('all', { ...issuer.env, SMTP_URL: smtp.url });
});
afterAll(() => Promise.all([issuer.stop(), smtp.stop()]));

const guest = () => new Phone(server);
const signedUp = () => guest().signUp();
const manager = (phone: Phone) => createAccountManager(phone.client);
const stateOf = (phone: Phone) => phone.client.account.state.getSnapshot();
const refusal = (code: string) => expect.objectContaining({ name: 'ClientError', code });
const verify = (phone: Phone) => server.admin('POST', `/users/${phone.userId}/verify-email`);
const person = (claims = {}) => ({
  sub: randomUUID(),
  email: `${randomUUID()}@gmail.com`,
  email_verified: true,
  ...claims,
});
/** The provider's own sheet. */
const sheet =
  (provider, claims, rest = {}) =>
  async (nonce: string) => ({
    idToken: await issuer.sign(provider, { ...claims, nonce }),
    ...rest,
  });
const onDisk = ({ directory }: Phone, text: string) =>
  readdirSync(directory).some((file) => readFileSync(join(directory, file)).includes(text));

describe('a guest', () => {
  it('meets the account gate before building, and saves the same flow after signing up', async () => {
    const phone = guest();
    const { entitlements, flows } = phone.client;
    const gate = follow(entitlements.watchCheck({ action: 'saveFlow' }));

    await gate.reaches({ allowed: false, gateType: 'account', reasonCode: 'ACCOUNT_REQUIRED' });
    await expect(flows.save({ name: 'Counters' })).rejects.toMatchObject({ gate: 'account' });
    expect([stateOf(phone), onDisk(phone, 'Counters')]).toEqual([{ kind: 'guest' }, false]);

    await phone.signUp();
    await gate.reaches(expect.objectContaining({ allowed: true }));
    await flows.save({ name: 'Counters' });
    expect(await (await phone.sync()).serverNames('flow')).toEqual(['Counters']);
  });

  it('is what a user is after logging out and reopening the app', async () => {
    const phone = await signedUp();
    await phone.client.moves.save({ name: 'Jab' });
    await manager(phone).profile.refresh();

    await phone.client.account.logOut();
    await phone.restart();

    expect([stateOf(phone), await phone.names()]).toEqual([{ kind: 'guest' }, []]);
    expect(await phone.database.query('SELECT * FROM records')).toEqual([]);
    await expect(manager(phone).devices.list()).rejects.toEqual(refusal('ACCOUNT_REQUIRED'));
  });
});

describe('an email account', () => {
  it('hears of a weak password as it is typed, and of a common one from the server', async () => {
    const signUp = guest().client.account.signUp({ email: 'a@example.com', password: 'password1' });

    await expect(signUp).rejects.toEqual(refusal('WEAK_PASSWORD'));
    expect(checkPassword('jab')?.message).toBe('Password must be at least 8 characters.');
    expect(checkPassword('ali@example.com', ' Ali@example.com')?.code).toBe('WEAK_PASSWORD');
    expect(checkPassword(PASSWORD)).toBeNull();
  });

  it('shows as unverified, offline too, and cannot export until the mailed link is used', async () => {
    const phone = await signedUp();
    manager(phone);
    await phone.sync();
    phone.offline = true;
    await phone.restart();
    const account = manager(phone);
    const exporting = () => phone.client.entitlements.check({ action: 'export' });
    expect(await account.profile.get()).toMatchObject({ emailVerified: false });
    expect((await exporting()).reasonCode).toBe('EMAIL_NOT_VERIFIED');

    phone.offline = false;
    await smtp.take(phone.email, /confirm|verif/i);
    deployment.clock.advance({ seconds: 120 });
    await account.resendVerification();
    await account.verifyEmail((await smtp.take(phone.email, /confirm|verif/i)).token);

    expect(await account.profile.get()).toMatchObject({ emailVerified: true });
    expect((await exporting()).allowed).toBe(true);
  });

  it('is told how long to wait after five wrong passwords', async () => {
    const { email } = await signedUp();
    const { account } = guest().client;
    for (let tries = 0; tries < 5; tries++) {
      await expect(account.logIn({ email, password: 'wrong' })).rejects.toMatchObject({
        status: 401,
      });
    }

    await expect(account.logIn({ email, password: PASSWORD })).rejects.toMatchObject({
      code: 'LOGIN_THROTTLED',
      retryAfterMs: 30_000,
    });
  });

  it('resets a forgotten password, and keeps what the old session had not sent', async () => {
    const phone = await signedUp();
    await phone.client.moves.save({ name: 'Unsent' });
    const other = manager(guest());

    await other.forgotPassword(phone.email);
    await other.resetPassword((await smtp.take(phone.email, /reset/i)).token, 'a new way in');
    await phone.client.sync.now();
    expect(stateOf(phone).kind).toBe('expired');

    await phone.client.account.logIn({ email: phone.email, password: 'a new way in' });
    expect(await (await phone.sync()).serverNames()).toEqual(['Unsent']);
  });

  it('changes its password, which signs out only the other devices', async () => {
    const phone = await signedUp();
    const tablet = await phone.another();
    const change = (currentPassword) =>
      manager(phone).changePassword({ currentPassword, newPassword: 'a new way in' });

    await expect(change('wrong')).rejects.toEqual(refusal('WRONG_PASSWORD'));
    await change(PASSWORD);

    await Promise.all([phone.sync(), tablet.client.sync.now()]);
    expect([stateOf(phone).kind, stateOf(tablet).kind]).toEqual(['signedIn', 'expired']);
  });

  it('keeps its work while it is disabled, and sends it once enabled', async () => {
    const phone = await signedUp();
    await server.admin('POST', `/users/${phone.userId}/disable`);
    await phone.client.moves.save({ name: 'Teep' });

    expect(await phone.client.sync.now()).toMatchObject({ error: { code: 'SIGN_IN_REQUIRED' } });
    await expect(phone.logIn()).rejects.toEqual(refusal('ACCOUNT_DISABLED'));

    await server.admin('POST', `/users/${phone.userId}/enable`);
    expect(await (await (await phone.logIn()).sync()).serverNames()).toEqual(['Teep']);
  });
});

describe('a provider', () => {
  it('signs in, and the session outlasts a relaunch', async () => {
    const [phone, claims] = [guest(), person()];

    expect(await manager(phone).signInWith('apple', sheet('apple', claims))).toEqual({
      created: true,
    });
    await phone.restart();

    await phone.sync();
    expect(stateOf(phone)).toMatchObject({
      kind: 'signedIn',
      email: claims.email,
      provider: 'apple',
    });
  });

  it("leads only a new account to the profile's setup, in the manual's example", async () => {
    const entries = { account: { createAccountManager } };
    const { continueWithApple } = documentedModule('account.ts', entries);
    const apple = sheet('apple', person());

    expect(await continueWithApple(guest().client, apple)).toBe('profileSetup');
    expect(await continueWithApple(guest().client, apple)).toBe('home');
  });

  it("keeps the name that Apple tells once, though the first try's request fails", async () => {
    const [phone, claims] = [guest(), person()];
    const account = manager(phone);
    phone.offline = true;
    const first = account.signInWith('apple', sheet('apple', claims, { displayName: 'Sam Lee' }));
    await expect(first).rejects.toEqual(refusal('UNREACHABLE'));

    phone.offline = false;
    await account.signInWith('apple', sheet('apple', claims, { displayName: null }));

    expect(await account.profile.refresh()).toMatchObject({ displayName: 'Sam Lee' });
  });

  it('never lets two accounts without an address adopt each other', async () => {
    const phone = guest();
    const signIn = () => manager(phone).signInWith('apple', sheet('apple', { sub: randomUUID() }));
    await signIn();
    await phone.client.moves.save({ name: 'Private' });

    await signIn();

    expect(await phone.client.account.sealed()).toMatchObject([{ email: null, adoptable: false }]);
  });

  it('is linked on the word of another, where the account has no password', async () => {
    const [account, apple] = [manager(guest()), sheet('apple', person())];
    await account.signInWith('apple', apple);
    const link = (proof) => account.link('google', proof, sheet('google', person()));

    await expect(link(undefined)).rejects.toEqual(refusal('VALIDATION_FAILED'));
    const linked = await link({ provider: 'apple', authorize: apple });

    expect(linked.signInMethods).toEqual(['apple', 'google']);
  });

  it('is linked after a login when its address is not proof enough, and can be unlinked', async () => {
    const owner = await signedUp();
    await verify(owner);
    const phone = guest();
    const account = manager(phone);
    const google = sheet('google', person({ email: owner.email }));
    await expect(account.link('google')).rejects.toEqual(refusal('ACCOUNT_REQUIRED'));
    await expect(account.signInWith('google', google)).rejects.toEqual(refusal('LINK_REQUIRED'));

    await phone.logIn(owner.email);
    const linked = await account.link('google', { password: PASSWORD });

    expect(linked.signInMethods).toEqual(['password', 'google']);
    expect((await account.unlink('google')).signInMethods).toEqual(['password']);
    await expect(account.link('google')).rejects.toEqual(refusal('INVALID_OPTION'));
  });
});

describe('the profile', () => {
  it('takes a name, a free handle and a picture', async () => {
    const { profile } = manager(await signedUp());
    const rival = manager(await signedUp()).profile;
    const png = Buffer.from('\x89PNG\r\n\x1a\n\0\0\0\rIHDR\xff\x00', 'latin1');

    await profile.update({ displayName: 'Ana Díaz 🥊', handle: ' @Southpaw' });
    const { avatarUrl } = await profile.setAvatar(png);

    expect(await profile.get()).toMatchObject({ handle: 'southpaw', initials: 'AD', avatarUrl });
    const served = await fetch(avatarUrl.replace('http://localhost', server.url));
    expect(Buffer.from(await served.arrayBuffer())).toEqual(png);
    const asked = await Promise.all(
      ['SOUTHPAW', 'no spaces', 'orthodox'].map((it) => rival.checkHandle(it)),
    );
    expect(asked.map(({ reason }) => reason)).toEqual(['taken', 'invalid', null]);
    await expect(profile.setAvatar(Buffer.from('<svg/>'))).rejects.toMatchObject({ path: 'image' });
    expect((await profile.setAvatar(null)).avatarUrl).toBeNull();
  });
});

describe('the device list', () => {
  it('signs out one device, or all the others', async () => {
    const phone = await signedUp();
    const tablet = await phone.another();
    const { devices } = manager(phone);

    await devices.revoke((await devices.list()).find(({ current }) => !current).id);
    await tablet.client.sync.now();
    expect(stateOf(tablet).kind).toBe('expired');

    await tablet.logIn();
    await devices.revokeOthers();
    expect(await devices.list()).toMatchObject([{ current: true }]);
  });
});

describe('the export', () => {
  it('holds what was still unsent, as a value or as a download', async () => {
    const phone = await signedUp();
    const account = manager(phone);
    await expect(account.exportData()).rejects.toEqual(refusal('EMAIL_NOT_VERIFIED'));
    await verify(phone);
    await phone.client.moves.save({ name: 'Just saved' });

    const data = await account.exportData();
    const { url, headers } = await account.exportRequest();

    const download = await fetch(url.replace('http://localhost', server.url), { headers });
    expect(JSON.stringify(data)).toContain('Just saved');
    expect(await download.text()).toContain('Just saved');
  });
});

describe('deleting the account', () => {
  async function withWork() {
    const phone = await signedUp();
    manager(phone);
    await phone.client.moves.save({ name: 'Synced secret' });
    await phone.sync();
    await phone.client.moves.save({ name: 'Unsent secret' });
    return phone;
  }
  const traces = (phone: Phone) => [
    ...['Synced secret', 'Unsent secret', phone.email].filter((text) => onDisk(phone, text)),
    ...[...phone.secrets.keys()].filter((key) => key.endsWith('session')),
  ];

  it("needs the password, and then leaves nothing in the device's files", async () => {
    const phone = await withWork();
    const account = manager(phone);
    await expect(account.deleteAccount({ password: 'wrong' })).rejects.toEqual(
      refusal('WRONG_PASSWORD'),
    );
    expect(traces(phone)).toHaveLength(4);

    await account.deleteAccount({ password: PASSWORD });

    expect([stateOf(phone), traces(phone)]).toEqual([{ kind: 'guest' }, []]);
    await expect(phone.logIn()).rejects.toMatchObject({ status: 401 });
  });

  it('finishes on a second try when the first answer was lost', async () => {
    const phone = await withWork();
    const remove = () => manager(phone).deleteAccount({ password: PASSWORD });
    phone.intercept = (_, pass) => pass().then(() => Promise.reject(new TypeError('Lost')));
    await expect(remove()).rejects.toEqual(refusal('UNREACHABLE'));
    phone.intercept = undefined;
    await phone.restart();

    await remove();

    expect([stateOf(phone), traces(phone)]).toEqual([{ kind: 'guest' }, []]);
  });

  it('wipes nothing for a session that has only ended', async () => {
    const phone = await withWork();
    await manager(await phone.another()).devices.revokeOthers();

    const removing = manager(phone).deleteAccount({ password: PASSWORD });

    await expect(removing).rejects.toEqual(refusal('SIGN_IN_REQUIRED'));
    expect(await phone.names()).toEqual(['Synced secret', 'Unsent secret']);
  });

  it("takes a provider's word, and tells another device, whose logout then keeps nothing", async () => {
    const [phone, tablet, apple] = [guest(), guest(), sheet('apple', person())];
    for (const each of [phone, tablet]) await manager(each).signInWith('apple', apple);
    await tablet.client.moves.save({ name: 'Unsent secret' });

    await manager(phone).deleteAccount({ provider: 'apple', authorize: apple });
    await tablet.client.sync.now();

    expect(stateOf(tablet)).toMatchObject({ kind: 'expired', deleted: true });
    expect(await tablet.client.account.logOut()).toEqual({ unsentOps: 0 });
    expect(await tablet.client.account.sealed()).toEqual([]);
  });

  it("leaves unsent work sealed on a device that learns of it from its logout's sync", async () => {
    const phone = await withWork();
    await manager(await phone.another()).deleteAccount({ password: PASSWORD });

    expect(await phone.client.account.logOut()).toEqual({ unsentOps: 1 });

    expect(await phone.client.account.sealed()).toMatchObject([{ unsentOps: 1 }]);
  });
});

it('adds an address to an account that a provider gave none', async () => {
  const [phone, apple] = [guest(), sheet('apple', { sub: randomUUID() })];
  const account = manager(phone);
  await account.signInWith('apple', apple);

  await account.addEmail(phone.email, { provider: 'apple', authorize: apple });
  await account.verifyEmail((await smtp.take(phone.email, /./)).token);

  expect(await account.profile.get()).toMatchObject({ email: phone.email, emailVerified: true });
  expect(stateOf(phone)).toMatchObject({ email: phone.email });
  await phone.restart();
  expect(stateOf(phone)).toMatchObject({ email: phone.email });
  await phone.client.account.logOut({ keepData: true });
  expect(await phone.client.account.sealed()).toMatchObject([{ email: phone.email }]);
});
