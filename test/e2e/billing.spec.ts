import { randomUUID } from 'node:crypto';
import { SCHEMAS } from '../../src/openapi/named-schemas.js';
import { makeAuthority } from '../support/app-store/authority.js';
import {
  appStoreEnv,
  DAY,
  NOTIFICATIONS,
  STATUS,
  StoreSubscription,
  TRANSACTIONS,
} from '../support/app-store/store-subscription.js';
import { sharedDeployment } from '../support/deployment.js';
import { openLog } from '../support/open-log.js';
import { edit, newFlow } from '../support/ops.js';
import { drainFeed, upTo } from '../support/records.js';

const deployment = sharedDeployment();
const { clock } = deployment;
let authority, node, phone, apple: StoreSubscription;

const subscription = (fields = {}) => new StoreSubscription(authority, clock, fields);
const claim = (json, device = phone) => device.call('POST', TRANSACTIONS, { json });
const notify = (json) => node.ok('POST', NOTIFICATIONS, { json });
const inDays = (days) => new Date(clock.now() + days * DAY).toISOString();

async function pass(days) {
  clock.advance({ days });
  await phone.refresh();
}

async function standing(device = phone) {
  const { planState, subscription } = await device.get('/v1/entitlements');
  return `${planState} ${subscription?.status ?? 'none'}`;
}

const planEvents = async () => (await phone.pullAll({ groups: 'account' })).events;

beforeAll(async () => {
  authority = makeAuthority();
  node = await deployment.start('all', appStoreEnv(authority));
});
afterAll(() => authority.remove());
beforeEach(async () => {
  phone = await node.signUp();
  apple = subscription({ appAccountToken: phone.userId.toUpperCase() });
});

describe('a subscription', () => {
  it('goes from trial to Pro, renews, is cancelled and ends with no word from Apple', async () => {
    const { body } = await claim(apple.startTrial().purchase());
    expect(body).toMatchObject({ planState: 'trial', planUntil: inDays(7), savedFlowCap: null });
    expect(SCHEMAS.get('Entitlements').parse(body)).toEqual(body);

    for (const days of [7, 30]) {
      await pass(days);
      await notify(apple.charge().notification('DID_RENEW'));
      expect(await phone.get('/v1/entitlements')).toMatchObject({
        planState: 'pro',
        planUntil: inDays(30),
      });
    }

    const renewal = { autoRenewStatus: 0 };
    await notify(apple.notification('DID_CHANGE_RENEWAL_STATUS AUTO_RENEW_DISABLED', { renewal }));
    expect(await standing()).toBe('pro cancelled');
    await pass(30);
    expect(await standing()).toBe('free expired');
  });

  it('is trusted for 72 hours when its renewal is not heard of, unless Apple says it expired', async () => {
    await claim(apple.charge().purchase());

    await pass(30);
    expect(await phone.get('/v1/entitlements')).toMatchObject({
      planState: 'pro_grace',
      planUntil: inDays(3),
    });

    await notify(apple.notification('EXPIRED PRODUCT_NOT_FOR_SALE', { status: STATUS.expired }));
    expect(await standing()).toBe('free expired');
  });

  it("stays open through Apple's billing grace, closes in billing retry, and recovers", async () => {
    await claim(apple.charge().purchase());
    await pass(30);
    const renewal = {
      isInBillingRetryPeriod: true,
      gracePeriodExpiresDate: clock.now() + 16 * DAY,
    };

    await notify(
      apple.notification('DID_FAIL_TO_RENEW GRACE_PERIOD', {
        status: STATUS.billingGrace,
        renewal,
      }),
    );
    await pass(15);
    expect(await standing()).toBe('pro_grace billingGrace');
    await pass(1);
    expect(await standing()).toBe('free billingRetry');

    await notify(apple.charge().notification('DID_RENEW BILLING_RECOVERY'));
    expect(await standing()).toBe('pro renewing');
  });

  it.each([
    ['free billingRetry', { isInBillingRetryPeriod: true }],
    ['free expired', { autoRenewStatus: 0 }],
    ['free expired', { expirationIntent: 4 }],
    ['pro_grace unverified', {}],
  ])('is %s just past its end, when a device restores it with %j', async (expected, info) => {
    apple.charge(1);
    await pass(1);

    await claim({ ...apple.purchase(), signedRenewalInfo: apple.renewalInfo(info) });

    expect(await standing()).toBe(expected);
  });

  it('ends at a refund, which the old receipt does not undo and a reversal does', async () => {
    const receipt = apple.charge().purchase();
    await claim(receipt);

    await notify(apple.refund());
    await claim(receipt);
    expect(await standing()).toBe('free revoked');

    await notify(apple.notification('REFUND_REVERSED'));
    expect(await standing()).toBe('pro renewing');
  });

  it('outlasts the refund of an earlier period', async () => {
    const earlier = apple.charge().period;
    await pass(30);
    await notify(apple.charge().notification('DID_RENEW'));

    await notify(
      apple.notification('REFUND', { transaction: { ...earlier, revocationDate: clock.now() } }),
    );

    expect(await standing()).toBe('pro renewing');
  });

  it('unlocks nothing while it is pending, and needs no device once it is approved', async () => {
    const pending = await claim({ signedRenewalInfo: apple.charge().renewalInfo() });
    expect([pending.status, await standing()]).toEqual([400, 'free none']);

    await notify(apple.notification('SUBSCRIBED INITIAL_BUY'));
    expect(await standing()).toBe('pro renewing');
  });

  it('is one event, however often and wherever it is sent', async () => {
    const other = await deployment.start('api', appStoreEnv(authority));
    const json = apple.charge().notification('SUBSCRIBED INITIAL_BUY');

    const answers = await Promise.all(
      [node, other, node, other].flatMap((api) => [
        api.call('POST', NOTIFICATIONS, { json }),
        claim(apple.purchase(), phone.on(api)),
      ]),
    );

    expect(new Set(answers.map(({ status }) => status))).toEqual(new Set([200]));
    expect((await planEvents()).map(({ type }) => type)).toEqual(['SUBSCRIPTION_CHANGED']);
  });

  it('keeps ten flows when it ends, of which the two oldest stay writable', async () => {
    const flows = upTo(10).map(() => newFlow());
    await claim(apple.charge().purchase());
    await phone.push(flows);

    await notify(apple.refund());

    const { results } = await phone.push(flows.map((flow) => edit(flow, 1, { name: 'New' })));
    expect(results.map(({ error }) => error?.code)).toEqual([
      undefined,
      undefined,
      ...Array(8).fill('FLOW_READ_ONLY'),
    ]);
    expect((await phone.get('/v1/flows')).items).toHaveLength(10);
  });

  it("neither ends with an admin's grant nor ends it", async () => {
    const grant = (plan) => node.admin('POST', `/users/${phone.userId}/plan`, { plan });
    await claim(apple.charge().purchase());

    expect(await grant('free')).toMatchObject({ planState: 'pro', planSource: 'subscription' });
    await grant('pro');
    await notify(apple.refund());
    expect(await standing()).toBe('pro revoked');
  });

  it('is kept apart from one with the same id in the Sandbox', async () => {
    await claim(apple.charge().purchase());
    const tester = await node.signUp();
    apple.charge(60, { environment: 'Sandbox', appAccountToken: tester.userId });

    await notify(apple.notification('SUBSCRIBED INITIAL_BUY'));
    expect(await standing(tester)).toBe('pro renewing');
    await notify(apple.refund());

    expect([await standing(), await standing(tester)]).toEqual(['pro renewing', 'free revoked']);
  });

  it("puts none of Apple's ids in the log, the feed or the server's logs", async () => {
    await notify(apple.charge().notification('SUBSCRIBED INITIAL_BUY'));

    const [events, feed] = [await planEvents(), await node.feed()];
    const [plan, until, environment] = ['pro', inDays(30), 'production'];
    expect(events[0].changes[0].data).toEqual({
      subscription: { store: 'appStore', environment, plan, until, renewal: 'on' },
      subscriptionAsOf: inDays(0),
    });
    expect(feed.at(-1).changes[0].fields).toMatchObject({
      subscriptionPlan: plan,
      subscriptionUntil: until,
      environment,
    });
    const stored = await drainFeed(openLog(deployment));
    expect(JSON.stringify([stored, feed, node.logged])).not.toMatch(/2000000777|pro\.monthly/);
  });
});

describe('one subscription and two accounts', () => {
  let rival;
  beforeEach(async () => (rival = await node.signUp()));

  it('goes to the account that bought it, whoever sends it first', async () => {
    const { status, body } = await claim(apple.charge().purchase(), rival);

    expect([status, body.code]).toEqual([409, 'SUBSCRIPTION_TAKEN']);
    expect([await standing(), await standing(rival)]).toEqual(['pro renewing', 'free none']);
  });

  it('goes to just one of two that claim it at once, when it names no buyer', async () => {
    const receipt = subscription().charge().purchase();

    const answers = await Promise.all([claim(receipt), claim(receipt, rival)]);

    expect(answers.map(({ status }) => status).sort()).toEqual([200, 409]);
    expect([await standing(), await standing(rival)].sort()).toEqual(['free none', 'pro renewing']);
  });

  it('moves to the account that pays for a later period', async () => {
    const first = apple.charge().purchase();
    await claim(first);
    clock.advance({ seconds: 1 });

    await claim(apple.charge(365, { appAccountToken: rival.userId }).purchase(), rival);

    expect((await claim(first)).status).toBe(409);
    expect([await standing(), await standing(rival)]).toEqual(['free none', 'pro renewing']);
  });

  it("can be restored to a new account once its buyer's is gone", async () => {
    await claim(apple.charge().purchase());
    await deployment.sql('DELETE FROM handz.users WHERE id = $1', phone.userId);

    expect((await claim(apple.purchase(), rival)).body.planState).toBe('pro');
  });

  it('remembers a refund that came before any account claimed it', async () => {
    const unclaimed = subscription({ appAccountToken: randomUUID() }).charge();
    const receipt = unclaimed.purchase();
    await notify(unclaimed.refund());

    await claim(receipt);

    expect(await standing()).toBe('free revoked');
  });
});
