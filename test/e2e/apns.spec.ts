import { randomUUID } from 'node:crypto';
import { noteSightings } from '../../infra/devices/presence-store.js';
import { SCHEMAS } from '../../src/openapi/named-schemas.js';
import { ADMIN_TOKEN, PASSWORD } from '../support/api.js';
import { sharedApns } from '../support/apns-server.js';
import { makeAuthority } from '../support/app-store/authority.js';
import {
  appStoreEnv,
  NOTIFICATIONS,
  STATUS,
  StoreSubscription,
} from '../support/app-store/store-subscription.js';
import { sharedDeployment } from '../support/deployment.js';
import { create, newFlow, newMove, steps } from '../support/ops.js';
import { PushScene, registerPush } from '../support/push-scene.js';
import { until } from '../support/until.js';

const apns = sharedApns();
const deployment = sharedDeployment();
const { clock } = deployment;
const scene = new PushScene(deployment);
let authority, node, phone, token;

const alerts = (to = token) => apns.accepted(to).map(({ payload }) => payload);
const logOf = async (user = phone) =>
  (await node.admin('GET', `/users/${user.userId}/notifications`)).items;
const set = (type, payload) => phone.send(create(type, payload, phone.userId));

async function receive(user = phone) {
  const id = await scene.inboxEvent(user);
  await scene.settled();
  return id;
}

beforeAll(async () => {
  authority = makeAuthority();
  node = await deployment.start('all', { ...apns.env, ...appStoreEnv(authority) });
  await node.signUp('pro');
});
afterAll(() => authority.remove());
beforeEach(async () => {
  await deployment.sql('DELETE FROM handz.users');
  clock.time = (Math.floor(clock.time / 86_400_000) + 1.5) * 86_400_000;
  phone = await node.signUp();
  token = await registerPush(phone);
});

describe('a new import', () => {
  it('is pushed with a link to it, a badge, and nothing that anyone wrote', async () => {
    const importId = await receive();

    const [entry] = await logOf();
    expect(alerts()).toEqual([
      {
        aps: {
          alert: { title: 'Handz', body: 'A new gameplan is in your inbox.' },
          badge: 1,
          sound: 'default',
          'thread-id': 'inbox',
        },
        type: 'N-INBOX-NEW-IMPORT',
        link: `handz://inbox?highlight=${importId}`,
        notificationId: entry.id,
      },
    ]);
    expect(entry).toMatchObject({ status: 'sent', channel: 'push', context: { importId } });
    expect(node.logged.join()).not.toMatch(new RegExp(`${token}|Secret`));
  });

  it('counts unread imports in the badge, and one for maintenance that is due', async () => {
    const jab = newMove();
    const flow = newFlow({ nodes: steps(jab) });
    const items = [{ flowId: flow.entityId, path: ['n0'], everyDays: 3 }];
    await phone.push([jab, flow, create('gameplan', { name: 'Camp', items })]);
    const read = { data: { readAt: '2030-03-01T12:00:00Z' } };
    await scene.inboxEvent(phone, read);
    for (const change of [read, { data: null }]) {
      await scene.inboxEvent(phone, { entityId: await receive(), revision: 2, ...change });
      await scene.pass({ seconds: 60 });
    }

    await receive();

    expect(alerts().map(({ aps }) => aps.badge)).toEqual([2, 2, 2]);
  });

  it("is told in the user's language, and not to the device that took it in", async () => {
    const tablet = await node.logIn(phone);
    const tabletToken = await registerPush(tablet);
    await set('settings', { locale: 'es-MX' });

    await scene.inboxEvent(phone, {}, { deviceId: tablet.id });
    await scene.settled();

    expect(alerts().map(({ aps }) => aps.alert.body)).toEqual([expect.stringMatching(/bandeja/)]);
    expect(alerts(tabletToken)).toEqual([]);
  });

  it("waits for the end of quiet hours in the device's zone, unless it has gone by then", async () => {
    await registerPush(phone, { token, timeZone: 'Australia/Lord_Howe' });
    const dismissed = await receive();
    const kept = await receive();
    await scene.inboxEvent(phone, { entityId: dismissed, revision: 2, data: null });

    await scene.pass({ seconds: 8 * 3600 - 1 });
    expect(alerts()).toEqual([]);
    expect((await logOf())[0]).toMatchObject({
      status: 'pending',
      suppressedReason: 'quiet_hours',
    });
    await scene.pass({ seconds: 1 });

    expect(alerts().map(({ link }) => link)).toEqual([`handz://inbox?highlight=${kept}`]);
  });

  it("keeps quiet hours where the phone is, whatever zone the user's settings name", async () => {
    await set('settings', { timeZone: 'Europe/Dublin' });
    await registerPush(phone, { token, timeZone: 'Australia/Lord_Howe' });

    await receive();

    expect(await logOf()).toMatchObject([{ suppressedReason: 'quiet_hours' }]);
  });

  it("shares the day's ten, and each minute, with the reminders that the device plans", async () => {
    const flow = newFlow();
    const at = (minutes) => new Date(clock.now() + minutes * 60_000).toISOString();
    const sessions = [-200, -100, 100, 200, 300, 400, 500].map((minutes) =>
      create('plannedSession', { name: 'Pads', flowId: flow.entityId, at: at(minutes) }),
    );
    await phone.push([flow, ...sessions]);
    for (let n = 0; n < 4; n++) {
      await receive();
      clock.advance({ seconds: 60 });
    }
    expect(alerts()).toHaveLength(3);

    const items = [{ flowId: flow.entityId, path: [], everyDays: 3 }];
    await phone.send(create('gameplan', { name: 'Camp', items }));
    await scene.passTo(19);
    await scene.passTo(19);
    expect(alerts()).toHaveLength(3);
    await scene.pass({ seconds: 60 });
    expect(alerts().slice(3)).toMatchObject([{ link: 'handz://inbox' }]);
  });

  it('joins one daily summary when others came within the minute, in a bounded log', async () => {
    await deployment.sql(
      `INSERT INTO handz.notifications
         (id, user_id, occasion, type_id, context, oplog_id, raised_at, scheduled_for, suppressed_reason)
       SELECT gen_random_uuid(), $1, n, 'N-INBOX-NEW-IMPORT', '{}', 0, $2, $2, 'paused_all'
       FROM generate_series(1, 205) n`,
      phone.userId,
      new Date(clock.now() - 1),
    );
    for (let n = 0; n < 4; n++) await scene.inboxEvent(phone);
    await scene.passTo(19);

    expect(alerts().map(({ link, aps }) => [link.split('?')[0] === link, aps.badge])).toEqual([
      [false, expect.any(Number)],
      [true, 4],
    ]);
    const first = await node.admin('GET', `/users/${phone.userId}/notifications?limit=150`);
    const rest = await node.admin(
      'GET',
      `/users/${phone.userId}/notifications?cursor=${first.next}`,
    );
    expect(SCHEMAS.get('NotificationEventList').parse(first)).toEqual(first);
    const entries = [...first.items, ...rest.items];
    expect(entries.filter(({ status }) => status === 'sent')).toHaveLength(2);
    const folded = entries.filter((entry) => entry.suppressedReason === 'rate_limited');
    expect(folded).toHaveLength(2);
    expect([201, 202]).toContain(entries.length);
  });

  it.each([
    ['paused_all', () => set('notificationPreferences', { pausedAll: true })],
    ['category_off', () => set('notificationPreferences', { categoryEnabled: { inbox: false } })],
    ['system_denied', () => registerPush(phone, { token, permission: 'denied' })],
    ['missing_data', () => phone.call('DELETE', '/v1/push/token')],
  ])('is logged as %s when it is not sent', async (suppressedReason, arrange) => {
    await arrange();
    await receive();

    expect(await logOf()).toMatchObject([{ status: 'suppressed', suppressedReason, sentAt: null }]);
    expect(alerts()).toEqual([]);
  });

  it("is in the user's export, and leaves the log after 90 days", async () => {
    await node.admin('POST', `/users/${phone.userId}/verify-email`);
    const importId = await receive();
    expect((await phone.get('/v1/account/export')).notifications).toMatchObject([
      { context: { importId } },
    ]);

    clock.advance({ days: 90, seconds: 1 });

    await until(async () => (await logOf()).length === 0, 'the entry has gone');
  });

  it('is logged as opened by its own user only', async () => {
    await receive();
    const path = `/v1/push/notifications/${alerts()[0].notificationId}/opened`;

    expect((await (await node.signUp()).call('POST', path)).status).toBe(404);
    expect((await phone.call('POST', path)).status).toBe(204);
    expect((await logOf())[0].openedAt).toBe(new Date(clock.now()).toISOString());
    const unknown = `/v1/admin/users/${randomUUID()}/notifications`;
    expect((await node.call('GET', unknown, { token: ADMIN_TOKEN })).status).toBe(404);
  });
});

describe('billing', () => {
  const subscribe = () =>
    new StoreSubscription(authority, clock, { appAccountToken: phone.userId });
  const notify = (json) => node.ok('POST', NOTIFICATIONS, { json });
  const failure = (apple, renewal = {}) =>
    apple.notification('DID_FAIL_TO_RENEW', {
      status: STATUS.billingRetry,
      renewal: { isInBillingRetryPeriod: true, ...renewal },
    });

  it('announces a failed payment once, however often the store speaks of it', async () => {
    const apple = subscribe().charge(1);
    clock.advance({ days: 1 });

    await notify(failure(apple));
    await scene.pass({ seconds: 3600 });
    await notify(failure(apple, { gracePeriodExpiresDate: clock.now() + 86_400_000 }));
    await scene.settled();

    expect(alerts()).toMatchObject([
      { link: 'handz://paywall?context=paymentFailed', aps: { badge: 1 } },
    ]);
  });

  it('says nothing of a payment that failed in the night and was made by morning', async () => {
    const apple = subscribe().charge(1);
    clock.advance({ days: 1.5 });
    await notify(failure(apple));
    await scene.pass({ seconds: 60 });

    await notify(apple.charge().notification('DID_RENEW BILLING_RECOVERY'));
    await scene.passTo(7);

    expect(await logOf()).toMatchObject([{ suppressedReason: 'already_handled' }]);
    expect(alerts()).toEqual([]);
  });

  it("warns of a trial's end 48 hours ahead, on the devices that could not plan it", async () => {
    const tablet = await node.logIn(phone);
    const tabletToken = await registerPush(tablet);
    await notify(subscribe().startTrial().notification('SUBSCRIBED INITIAL_BUY'));
    await tablet.pullAll();
    await scene.reported(tablet);

    await scene.pass({ days: 5, seconds: -1 });
    expect(alerts()).toEqual([]);
    await scene.pass({ seconds: 1 });

    expect(alerts()).toMatchObject([{ link: 'handz://paywall?context=trialEnding' }]);
    expect(alerts(tabletToken)).toEqual([]);
  });

  it('warns of a long trial on a device that was last used before its plan reached that far', async () => {
    const tablet = await node.logIn(phone);
    const tabletToken = await registerPush(tablet);
    await notify(subscribe().startTrial(14).notification('SUBSCRIBED INITIAL_BUY'));
    await Promise.all([phone.pullAll(), tablet.pullAll()]);
    await Promise.all([scene.reported(phone), scene.reported(tablet)]);
    await scene.pass({ days: 6 });
    const seen = { userId: phone.userId, deviceId: tablet.id, at: clock.now() };
    await noteSightings(deployment.database, [seen]);

    await scene.pass({ days: 6 });

    expect(alerts()).toMatchObject([{ link: 'handz://paywall?context=trialEnding' }]);
    expect(alerts(tabletToken)).toEqual([]);
  });

  it('does not warn of a trial that was cancelled', async () => {
    const apple = subscribe().startTrial();
    await notify(apple.notification('SUBSCRIBED INITIAL_BUY'));
    const renewal = { autoRenewStatus: 0 };
    await notify(apple.notification('DID_CHANGE_RENEWAL_STATUS', { renewal }));

    await scene.pass({ days: 5 });

    expect(await logOf()).toMatchObject([{ status: 'suppressed' }]);
    expect(alerts()).toEqual([]);
  });
});

describe('a token', () => {
  const stored = async () =>
    (await deployment.sql('SELECT token FROM handz.push_tokens')).map((row) => row.token);

  it("stops getting one account's pushes, retries included, once another registers it", async () => {
    apns.answer(token, 'alert', { status: 429, reason: 'TooManyRequests' });
    await receive();
    const stranger = await node.signUp();

    await registerPush(stranger, { token: token.toUpperCase() });
    await scene.pass({ seconds: 60 });
    await receive();
    const theirs = await receive(stranger);

    expect(alerts().map(({ link }) => link)).toEqual([`handz://inbox?highlight=${theirs}`]);
  });

  it("takes the place of the session's earlier one", async () => {
    const next = await registerPush(phone);

    expect(await stored()).toEqual([next]);
  });

  it.each([
    ['logout', () => phone.call('POST', '/v1/auth/logout')],
    [
      'revocation',
      async () => (await node.logIn(phone)).call('DELETE', `/v1/account/devices/${phone.id}`),
    ],
    ['disabling', () => node.admin('POST', `/users/${phone.userId}/disable`)],
    ['erasure', () => phone.call('DELETE', '/v1/account', { json: { password: PASSWORD } })],
  ])('goes with %s', async (_, end) => {
    expect(await stored()).toEqual([token]);
    await end();

    expect(await stored()).toEqual([]);
  });

  it.each([
    ['token', { token: '<a1b2c3d4 a1b2c3d4>' }],
    ['token', { token: 'ab'.repeat(201) }],
    ['token', { token: ['ab'.repeat(32)] }],
    ['environment', { environment: 'staging' }],
    ['timeZone', { timeZone: 'Mars/Olympus' }],
  ])('is refused for a bad %s', async (path, fields) => {
    const { status, body } = await phone.call('PUT', '/v1/push/token', {
      json: { token, ...fields },
    });

    expect([status, body.errors]).toMatchObject([400, [{ path }]]);
  });

  it.each([
    ['is dropped', 410, 'Unregistered', 0],
    ['outlives an older', 410, 'Unregistered', -1],
    ['is dropped', 400, 'BadDeviceToken', 0],
    ['outlives a', 400, 'DeviceTokenNotForTopic', 0],
  ])('%s %i %s, which is not retried', async (fate, status, reason, offset) => {
    apns.answer(token, 'alert', { status, reason, timestamp: clock.now() + offset });
    await receive();

    expect(await stored()).toEqual(fate === 'is dropped' ? [] : [token]);
    expect(await logOf()).toMatchObject([{ status: 'failed', failure: reason }]);
    const line = node.logged.findLast((it) => it.includes(`"reason":"${reason}"`));
    expect(JSON.parse(line).level).toBe(status === 410 ? 'info' : 'warn');
  });
});

describe('a failure', () => {
  it('is retried after 15 minutes and then 30, for the device that missed the push', async () => {
    const tabletToken = await registerPush(await node.logIn(phone));
    const down = { status: 503, reason: 'ServiceUnavailable' };
    apns.answer(token, 'alert', down, down);
    await receive();

    const tries = [];
    for (const seconds of [899, 1, 1799, 1]) {
      await scene.pass({ seconds });
      tries.push(apns.tried(token).length);
    }

    expect(tries).toEqual([1, 2, 2, 3]);
    expect([alerts().length, alerts(tabletToken).length]).toEqual([1, 1]);
    expect(await logOf()).toMatchObject([{ status: 'sent', failure: null }]);
  });

  it('is given up after 12 attempts', async () => {
    apns.answer(token, 'alert', ...Array(13).fill({ status: 503, reason: 'ServiceUnavailable' }));
    await set('notificationPreferences', { schedule: { quietHours: { start: '07:00' } } });
    await receive();

    for (let hour = 0; hour < 13; hour++) await scene.pass({ seconds: 3600 });

    expect(apns.tried(token)).toHaveLength(12);
    expect(await logOf()).toMatchObject([{ status: 'failed', failure: 'ServiceUnavailable' }]);
  });

  it('of one device to answer holds up no other device or user', async () => {
    const tabletToken = await registerPush(await node.logIn(phone));
    const other = await node.signUp();
    const otherToken = await registerPush(other);
    apns.answer(token, 'alert', 'silence');

    await scene.inboxEvent(phone);
    await until(() => apns.tried(token).length, 'the push is stuck');
    await scene.inboxEvent(other);
    await until(() => alerts(otherToken).length && alerts(tabletToken).length, 'both have theirs');

    expect(await logOf()).toMatchObject([{ status: 'pending', failure: null }]);
  });
});
