import { randomUUID } from 'node:crypto';
import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Database } from '../../infra/postgres/database.js';
import { purgeStream } from '../../projections/runtime/purge-stream.js';
import { PROJECTIONS } from '../../projections/projections.js';
import { auth, isSignedIn, outcome, tryLogin, trySignup } from '../support/account-calls.js';
import { ADMIN_TOKEN, Device, PASSWORD } from '../support/api.js';
import { makeAuthority } from '../support/app-store/authority.js';
import {
  appStoreEnv,
  StoreSubscription,
  TRANSACTIONS,
} from '../support/app-store/store-subscription.js';
import { sharedDeployment } from '../support/deployment.js';
import { openStream } from '../support/event-stream.js';
import { MARKER } from '../support/marked-value.js';
import { parseMail } from '../support/mail-server.js';
import { edit, newFlow, newFolder, newMove, remove, steps } from '../support/ops.js';
import { plantMarkers } from '../support/plant-markers.js';
import { upTo } from '../support/records.js';
import { SignInIssuer } from '../support/sign-in-issuer.js';
import { erased, requestDeletion, tablesHolding, tracesOf } from '../support/traces.js';
import { until } from '../support/until.js';
import { filesOf } from '../support/videos.js';

const PNG = Buffer.from('89504e470d0a1a0a0000000d49484452', 'hex');

const deployment = sharedDeployment();
const { clock } = deployment;
const issuer = new SignInIssuer(clock);
let authority, node, otherNode;

const deleteWith = async (device, json) =>
  outcome(await device.call('DELETE', '/v1/account', { json }));
const proofOf = async (sub) => ({
  provider: 'apple',
  ...(await issuer.authorise('apple', { sub })),
});

/** An account with no address and no password. */
async function appleUser(sub = randomUUID()) {
  const id = randomUUID();
  const { body } = await auth(node, 'apple', { ...(await proofOf(sub)), device: { id } });
  return Object.assign(new Device(node, '', body.userId, id, body.accessToken, body.refreshToken), {
    sub,
  });
}

async function mailTo(email) {
  const outbox = join(deployment.env.HANDZ_DATA_DIR, 'outbox');
  const names = (await readdir(outbox)).filter((name) => name.endsWith('.eml'));
  const mails = await Promise.all(names.map((name) => readFile(join(outbox, name))));
  return mails.filter((raw) => raw.includes(email));
}
const firstMailTo = async (email) =>
  parseMail(await until(async () => (await mailTo(email))[0], 'mail arrives'));

beforeAll(async () => {
  await issuer.start();
  authority = makeAuthority();
  node = await deployment.start('all', { ...issuer.env, ...appStoreEnv(authority) });
  otherNode = await deployment.start('api', {
    HANDZ_ABUSE_LIMITS: 'on',
    HANDZ_TRUSTED_PROXIES: '127.0.0.1',
  });
});
afterAll(() => Promise.all([issuer.stop(), authority.remove()]));
afterEach(() => (issuer.down = false));

describe('deleting an account', () => {
  it('leaves nothing of it in any table or mail file, and all of a bystander', async () => {
    const [phone, bystander] = [await node.signUp(), await node.signUp()];
    const secret = `secret_${phone.id.slice(0, 8)}`;
    const [jab, flow] = [newMove({ name: secret }), newFlow({ name: secret })];
    await Promise.all([firstMailTo(phone.email), firstMailTo(bystander.email)]);
    await phone.push([
      jab,
      newFolder(),
      flow,
      edit(flow, 1, { nodes: steps(jab) }),
      edit(flow, 1, { nodes: [], name: 'b' }),
    ]);
    await bystander.send(newFlow());
    await phone.call('PATCH', '/v1/account', { json: { handle: secret, displayName: secret } });
    await phone.call('PUT', '/v1/account/avatar', { body: PNG });
    const apple = new StoreSubscription(authority, clock, { appAccountToken: phone.userId });
    await phone.call('POST', TRANSACTIONS, { json: apple.startTrial().purchase() });
    await tryLogin(node, phone.email, 'not the password');
    await node.caughtUp();
    const seen = 'SELECT FROM handz.device_presence WHERE user_id = $1';
    await until(
      async () => (await deployment.sql(seen, bystander.userId)).length,
      'it is reported',
    );
    const bystanders = await tablesHolding(deployment, bystander.userId);
    expect(await tracesOf(deployment, phone.userId)).toEqual(
      expect.arrayContaining([
        'handz.avatars',
        'handz.app_store_subscriptions',
        'handz_read.state_entities',
      ]),
    );

    expect(await deleteWith(phone, { password: PASSWORD })).toBe(202);
    await erased(deployment, phone.userId);

    expect(await tracesOf(deployment, phone.userId)).toEqual([]);
    expect(await tablesHolding(deployment, secret, phone.email, phone.id, jab.entityId)).toEqual(
      [],
    );
    expect(await deployment.sql('SELECT * FROM handz.attempts')).toEqual([]);
    expect(await mailTo(phone.email)).toEqual([]);
    expect(await mailTo(bystander.email)).toHaveLength(1);
    expect(await tablesHolding(deployment, bystander.userId)).toEqual(
      expect.arrayContaining(bystanders),
    );
  });

  it('leaves of one who used every feature only what another user was given', async () => {
    const { coach, pupil } = await plantMarkers(node);
    const { token } = (await coach.get('/v1/account/export')).entities.find(
      ({ entityType }) => entityType === 'shareLink',
    ).data;
    const heldByPupil = async () =>
      (await pupil.get('/v1/account/export')).entities.map(({ entityType }) => entityType).sort();
    expect(await tracesOf(deployment, coach.userId)).toEqual(
      expect.arrayContaining(
        ['audit_entries', 'share_pairs', 'share_tokens', 'telemetry', 'uploads'].map(
          (table) => `handz.${table}`,
        ),
      ),
    );

    await requestDeletion(coach);
    await erased(deployment, coach.userId);
    await until(async () => !(await heldByPupil()).includes('flow'), 'the share is evicted');
    await until(
      async () => !(await tracesOf(deployment, coach.userId)).includes('handz.share_pairs'),
      'the two are no pair',
    );
    await node.caughtUp();

    expect(await heldByPupil()).toEqual(['blockedSender', 'entitlement', 'inboxItem']);
    expect(outcome(await node.call('GET', `/v1/links/${token}`))).toBe('NOT_FOUND');
    expect(await tablesHolding(deployment, coach.email, token)).toEqual([]);
    expect(filesOf(deployment, coach)).toEqual([]);

    await requestDeletion(pupil);
    await erased(deployment, pupil.userId);

    expect(await tablesHolding(deployment, MARKER)).toEqual([]);
    for (const { userId } of [coach, pupil]) expect(await tracesOf(deployment, userId)).toEqual([]);
  });

  it('has a way to remove the rows of every table that names a user', async () => {
    const otherwise = {
      'erasures.user_id': 'The ledger itself.',
      'events.stream_id': 'The log erases all but the last event.',
      'share_pairs.owner_id': 'The mirroring reactor removes it, after it has evicted the mirrors.',
      'share_pairs.participant_id':
        'The mirroring reactor removes it, after it has ended the shares.',
    };
    const unbound = await deployment.sql<{ name: string }>(
      `SELECT relname || '.' || attname AS name FROM pg_attribute JOIN pg_class ON pg_class.oid = attrelid
       WHERE relnamespace = 'handz'::regnamespace AND relkind = 'r'
         AND attname ~ '(user|stream|owner|member|participant|sender|recipient|author)_id$'
         AND NOT EXISTS (SELECT FROM pg_constraint WHERE conrelid = attrelid AND attnum = ANY(conkey)
                         AND confdeltype IN ('c', 'n'))`,
    );

    expect(unbound.map(({ name }) => name).sort()).toEqual(Object.keys(otherwise).sort());
  });

  it('ends every session and live stream on every node', async () => {
    const phone = await node.signUp();
    const tablet = await otherNode.logIn(phone);
    const stream = await openStream(tablet);

    await requestDeletion(phone);

    expect(await isSignedIn(node, phone.token)).toBe(false);
    expect(
      (await tablet.call('POST', '/v1/sync/push', { json: { ops: [newMove()] } })).status,
    ).toBe(401);
    await until(() => stream.closed, 'the stream closes');
    expect(stream.end.code).toBe('UNAUTHORIZED');
    expect(await isSignedIn(otherNode, tablet.token)).toBe(false);
    expect(outcome(await auth(node, 'refresh', { refreshToken: tablet.refreshToken }))).toBe(
      'INVALID_REFRESH_TOKEN',
    );
    expect(outcome(await tryLogin(node, phone.email))).toBe('INVALID_CREDENTIALS');
  });

  it('frees the address, the handle and the subscription for an empty account', async () => {
    const phone = await node.signUp();
    const json = new StoreSubscription(authority, clock, { appAccountToken: phone.userId })
      .startTrial()
      .purchase();
    await phone.call('POST', TRANSACTIONS, { json });
    await phone.call('PATCH', '/v1/account', { json: { handle: 'southpaw' } });
    await phone.send(newMove());

    await requestDeletion(phone);

    expect(
      outcome(
        await node.call('POST', `/v1/admin/users/${phone.userId}/enable`, { token: ADMIN_TOKEN }),
      ),
    ).toBe('NOT_FOUND');
    expect(outcome(await trySignup(node, phone.email))).toBe(201);
    const again = await node.logIn(phone);
    expect((await again.pullAll()).events).toEqual([]);
    expect(
      outcome(await again.call('PATCH', '/v1/account', { json: { handle: 'southpaw' } })),
    ).toBe(200);
    expect((await again.call('POST', TRANSACTIONS, { json })).body.planState).toBe('trial');
  });

  it("is refused without the owner's proof, and changes nothing", async () => {
    const [phone, stranger] = [await node.signUp(), await appleUser()];
    const { idToken, nonce } = await proofOf(stranger.sub);

    expect([
      await deleteWith(phone, undefined),
      await deleteWith(phone, {}),
      await deleteWith(phone, { password: 'not the password' }),
      await deleteWith(phone, { idToken, nonce }),
      await deleteWith(phone, { provider: 'apple', idToken, nonce }),
      await deleteWith(stranger, { password: PASSWORD }),
    ]).toEqual([
      expect.stringMatching(/INVALID_JSON|VALIDATION_FAILED/),
      'VALIDATION_FAILED',
      'WRONG_PASSWORD',
      'VALIDATION_FAILED',
      'INVALID_PROVIDER_TOKEN',
      'WRONG_PASSWORD',
    ]);
    expect(await isSignedIn(node, phone.token)).toBe(true);
  });

  it("takes a provider's token only if it is unused, and revokes Apple's once Apple answers", async () => {
    const phone = await appleUser();
    const used = await proofOf(phone.sub);
    await auth(node, 'apple', { ...used, device: { id: phone.id } });
    expect(await deleteWith(phone, used)).toBe('INVALID_PROVIDER_TOKEN');
    issuer.down = true;

    expect(await deleteWith(phone, await proofOf(phone.sub))).toBe(202);
    await erased(deployment, phone.userId);
    await until(() => node.logged.join().includes('not revoked; retrying'), 'Apple is tried');
    issuer.down = false;
    clock.advance({ seconds: 300 });

    await until(
      async () => (await tablesHolding(deployment, phone.sub)).length === 0,
      'the token is gone',
    );
    expect(issuer.revoked).toEqual([`refresh-${phone.sub}`]);
    expect((await appleUser(phone.sub)).userId).not.toBe(phone.userId);
  });
});

describe('an export', () => {
  /** Far more than the sockets between the server and this test can hold. */
  async function largeAccount() {
    const phone = await node.signUpVerified('pro');
    const flows = upTo(120).map(() => newFlow({ notes: 'x'.repeat(200_000) }));
    for (const start of [0, 30, 60, 90]) await phone.push(flows.slice(start, start + 30));
    const headers = { 'accept-encoding': 'identity' };
    return {
      phone,
      flows,
      response: await node.fetch('GET', '/v1/account/export', { token: phone.token, headers }),
    };
  }

  it('holds the account, its entities and its whole history, and no secret', async () => {
    const [phone, bystander] = [await node.signUpVerified(), await node.signUp()];
    const [jab, gone] = [newMove({ name: 'Jab "🥊"\u0000\n' }), newMove()];
    const more = upTo(250).map(() => newMove());
    await phone.push([jab, gone, remove(gone, 1), edit(jab, 1, { notes: 'Elbow in' }), ...more]);
    await bystander.send(newMove());
    await phone.call('PUT', '/v1/account/avatar', { body: PNG });

    const { body, text, headers } = await phone.call('GET', '/v1/account/export');

    expect(headers.get('content-disposition')).toContain('attachment');
    expect(body).toMatchObject({
      oplogId: 254,
      account: await phone.get('/v1/account'),
      profile: { avatar: { contentType: 'image/png', base64: PNG.toString('base64') } },
      devices: [{ id: phone.id }],
    });
    expect(body.events).toEqual((await phone.pullAll()).events);
    expect(body.entities.map((it) => it.entityId)).toEqual(
      [jab, ...more].map((it) => it.entityId).sort(),
    );
    expect(body.entities.find((it) => it.revision === 2).data).toMatchObject({
      ...jab.payload,
      notes: 'Elbow in',
    });
    expect(text).not.toMatch(/argon2|refresh|hash/i);
  });

  it('goes on after a switch to tables that lack the user', async () => {
    const [phone, moves] = [await node.signUpVerified(), upTo(210).map(() => newMove())];
    await phone.push(moves);
    const { rows } = Database.prototype;
    let pages = 0;
    const spy = jest
      .spyOn(Database.prototype, 'rows')
      .mockImplementation(async function (statement) {
        if (statement.name === 'entities-at' && ++pages === 2) {
          await purgeStream(this, PROJECTIONS, phone.userId);
        }
        return rows.call(this, statement);
      });

    const { entities } = await phone.get('/v1/account/export').finally(() => spy.mockRestore());

    expect(pages).toBeGreaterThan(2);
    expect(entities.map((it) => it.entityId)).toEqual(moves.map((it) => it.entityId).sort());
  });

  it('needs a verified address, and works for an account that has stored nothing', async () => {
    const [unverified, verified] = [await node.signUp(), await node.signUpVerified()];

    expect(outcome(await unverified.call('GET', '/v1/account/export'))).toBe('EMAIL_NOT_VERIFIED');
    expect(await verified.get('/v1/account/export')).toMatchObject({ entities: [], events: [] });
  });

  it('shows one moment, whatever is written while it is read, and is cut off by a deletion', async () => {
    const { phone, flows, response } = await largeAccount();
    await phone.push([newMove(), ...flows.map((flow) => remove(flow, 1))]);
    await node.caughtUp();

    const { entities, events, oplogId } = await response.json();

    expect([oplogId, events.length]).toEqual([121, 121]);
    expect(
      entities
        .filter((it) => it.entityType !== 'entitlement')
        .map((it) => [it.revision, it.data.name]),
    ).toEqual(flows.map(() => [1, 'Counters']));

    const late = await node.fetch('GET', '/v1/account/export', {
      token: phone.token,
      headers: { 'accept-encoding': 'identity' },
    });
    await requestDeletion(phone);
    await expect(late.text()).rejects.toThrow('terminated');
  });
});

describe('an account with no address', () => {
  const add = async (phone, email) =>
    outcome(
      await phone.call('POST', '/v1/auth/add-email', {
        json: { email, ...(await proofOf(phone.sub)) },
      }),
    );
  const address = () => `${randomUUID()}@example.com`;

  it('gets one when its link is used, and can correct a mistyped one before that', async () => {
    const [phone, typo, email] = [await appleUser(), address(), address()];
    await add(phone, typo);
    const wrong = await firstMailTo(typo);

    expect(await add(phone, email)).toBe(202);
    expect(await phone.get('/v1/account')).toMatchObject({ email: null, pendingEmail: email });
    expect(outcome(await auth(node, 'verify-email', wrong))).toBe('INVALID_LINK');
    await auth(node, 'verify-email', await firstMailTo(email));

    expect((await phone.get('/v1/account/export')).account).toMatchObject({
      email,
      pendingEmail: null,
      emailVerified: true,
    });
    expect(await add(phone, address())).toBe('VALIDATION_FAILED');
  });

  it("needs a new sign-in for that, and never gets another account's", async () => {
    const [phone, holder, email] = [await appleUser(), await node.signUp(), address()];

    expect(outcome(await phone.call('POST', '/v1/auth/add-email', { json: { email } }))).toBe(
      'VALIDATION_FAILED',
    );
    expect(await add(phone, holder.email)).toBe('EMAIL_TAKEN');
    await add(phone, email);
    const mail = await firstMailTo(email);
    await trySignup(node, email);
    expect(outcome(await auth(node, 'verify-email', mail))).toBe('EMAIL_TAKEN');
  });
});

describe("a route's own limit", () => {
  const exportOf = (device) => device.call('GET', '/v1/account/export');

  it('holds for one user until time passes, and not with the abuse limits off', async () => {
    const [phone, other] = [await otherNode.signUpVerified(), await otherNode.signUpVerified()];
    for (let n = 0; n < 10; n++) expect(outcome(await exportOf(phone))).toBe(200);

    const refused = await exportOf(phone);

    expect([outcome(refused), refused.headers.get('retry-after')]).toEqual(['RATE_LIMITED', '360']);
    expect(outcome(await exportOf(other))).toBe(200);
    for (let n = 0; n < 11; n++) expect(outcome(await exportOf(phone.on(node)))).toBe(200);
    clock.advance({ seconds: 361 });
    expect(outcome(await exportOf(phone))).toBe(200);
  });

  it('counts an IPv6 network behind a proxy as one caller, whatever the caller adds to the header', async () => {
    const from = async (address) =>
      (
        await otherNode.call('POST', '/v1/auth/forgot-password', {
          json: {},
          headers: { 'x-forwarded-for': address },
        })
      ).status;
    for (const n of upTo(100)) await from(`2001:db8:0:1::${n}`);

    expect([await from('192.0.2.9, 2001:db8:0:1::abc'), await from('2001:db8:0:2::1')]).toEqual([
      429, 400,
    ]);
  });
});
