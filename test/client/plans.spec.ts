import { createBilling } from '../../client/src/billing/index.js';
import { makeAuthority } from '../support/app-store/authority.js';
import { appStoreEnv, DAY, NOTIFICATIONS } from '../support/app-store/store-subscription.js';
import { StoreSubscription, TRANSACTIONS } from '../support/app-store/store-subscription.js';
import { sharedDeployment } from '../support/deployment.js';
import { follow, Phone, problem } from './phone.js';

const deployment = sharedDeployment();
let authority, server;

beforeAll(async () => {
  authority = makeAuthority();
  const HANDZ_PRODUCT_VALUES = '{"freePracticeCredits": 2}';
  server = await deployment.start('all', { ...appStoreEnv(authority), HANDZ_PRODUCT_VALUES });
});
afterAll(() => authority.remove());

const signedUp = (plan?: 'pro') => new Phone(server).signUp(plan);
const billing = (phone: Phone) => createBilling(phone.client);
const planOf = async (phone: Phone) => (await phone.client.entitlements.get()).planState;
const subscription = (appAccountToken?: string) =>
  new StoreSubscription(authority, deployment.clock, { appAccountToken });
const buy = async (token: string) => subscription(token).charge().purchase();
const reason = async (phone: Phone, intent) =>
  (await phone.client.entitlements.check(intent)).reasonCode;

async function saveFlows(phone: Phone, count: number) {
  const ids = [];
  for (let n = 0; n < count; n++) ids.push((await phone.client.flows.save({ name: `${n}` })).id);
  return ids;
}

describe('the gate, offline', () => {
  it('closes at the third flow on Free, counting unsent ones, and opens when one is deleted', async () => {
    const phone = await signedUp();
    phone.offline = true;
    const [first] = await saveFlows(phone, 2);
    const gate = follow(phone.client.entitlements.watchCheck({ action: 'saveFlow' }));

    await gate.reaches({ allowed: false, gateType: 'cap', reasonCode: 'FLOW_CAP_REACHED' });
    await phone.client.flows.delete(first);
    await gate.reaches({ allowed: true, gateType: null, reasonCode: null });
  });

  it.each([
    ['practiceInboxItem', 'SAVE_TO_PRACTICE', null],
    ['upload', 'PRO_REQUIRED', null],
    ['shareUpload', 'UPLOADS_ARE_PRIVATE', 'UPLOADS_ARE_PRIVATE'],
    ['shareFlow', 'EMAIL_NOT_VERIFIED', 'EMAIL_NOT_VERIFIED'],
    ['practiceSavedFlow', null, null],
  ])('answers %s with %s on Free, and %s in a trial', async (action, onFree, inTrial) => {
    const phone = await signedUp();
    const intent = { action, bytes: 1_000, flowId: (await saveFlows(phone, 1))[0] };
    expect(await reason(phone, intent)).toBe(onFree);

    await billing(phone).submit(subscription(phone.userId).startTrial().purchase());
    phone.offline = true;

    expect([await planOf(phone), await reason(phone, intent)]).toEqual(['trial', inTrial]);
  });

  it("goes by the server's limits and its word on the address, after a relaunch too", async () => {
    const phone = await signedUp();
    await server.admin('POST', `/users/${phone.userId}/verify-email`);
    await phone.sync();

    phone.offline = true;
    await phone.restart();

    expect((await phone.client.entitlements.get()).practiceCredits).toBe(2);
    expect(await reason(phone, { action: 'export' })).toBeNull();
    await expect(reason(phone, { action: 'fly' })).rejects.toMatchObject({ path: 'action' });
  });

  it('keeps Pro for 72 hours past the period, and then ends it with no timer', async () => {
    const phone = await signedUp();
    await billing(phone).purchase(buy);
    phone.offline = true;
    const plans = [];

    for (const ms of [30 * DAY - 1, 1, 3 * DAY - 1, 1]) {
      phone.clock.time += ms;
      plans.push(await planOf(phone));
    }

    expect(plans).toEqual(['pro', 'pro_grace', 'pro_grace', 'free']);
  });

  it('tells a screen that is open when the plan ends', async () => {
    const phone = await signedUp();
    await billing(phone).purchase(buy);
    const screen = follow(phone.client.entitlements.watch());
    await screen.reaches(expect.objectContaining({ planState: 'pro' }));

    phone.clock.advance(34 * DAY);

    await screen.reaches(expect.objectContaining({ planState: 'free' }));
    await phone.client.close();
    expect(phone.clock.timerCount).toBe(0);
  });

  it('keeps all ten flows after a downgrade, and knows the two that the server lets it edit', async () => {
    const phone = await signedUp();
    await billing(phone).purchase(buy);
    const ids = await saveFlows(phone, 10);
    await phone.sync();
    await phone.client.flows.save({ id: ids[0], notes: 'The oldest, and the last edited' });
    await phone.sync();
    const tablet = await (await phone.another()).sync();
    const writable = async () => {
      const reasons = await Promise.all(
        ids.map((flowId) => reason(tablet, { action: 'editFlow', flowId })),
      );
      return ids.filter((_, at) => reasons[at] !== 'FLOW_READ_ONLY');
    };

    tablet.offline = true;
    tablet.clock.time += 34 * DAY;

    expect(await tablet.names('flow')).toHaveLength(10);
    expect(await writable()).toEqual(ids.slice(0, 2));
    await tablet.client.flows.delete(ids.splice(1, 1)[0]);
    expect(await writable()).toEqual(ids.slice(0, 2));
  });
});

describe('a purchase', () => {
  it('unlocks nothing while it is pending, and Pro once the store approves it', async () => {
    const phone = await signedUp();
    const { purchase, state } = billing(phone);
    expect(await purchase(async () => 'cancelled')).toEqual({ status: 'cancelled' });
    expect(await purchase(async () => 'pending')).toEqual({ status: 'pending' });
    await phone.sync();
    expect([await planOf(phone), (await state.get()).pending]).toEqual(['free', true]);

    const json = subscription(phone.userId).charge().notification('SUBSCRIBED INITIAL_BUY');
    await server.call('POST', NOTIFICATIONS, { json });
    await phone.sync();

    expect([await planOf(phone), (await state.get()).pending]).toEqual(['pro', false]);
  });

  it('outlives no network, a crash and a logout', async () => {
    const phone = await signedUp();
    phone.offline = true;
    expect(await billing(phone).purchase(buy)).toEqual({ status: 'queued' });
    expect(await planOf(phone)).toBe('free');
    await phone.crash();
    expect(await phone.client.account.logOut()).toEqual({ unsentOps: 1 });

    phone.offline = false;
    const { state } = billing(phone);
    await (await phone.logIn()).sync();

    expect([await planOf(phone), (await state.get()).queued]).toEqual(['pro', 0]);
  });

  it('is tried again by itself while billing is down, and holds up no edit', async () => {
    const phone = await new Phone(server, { automatic: true }).signUp();
    await phone.idle();
    phone.intercept = async ({ path }, pass) =>
      path === TRANSACTIONS ? problem(503, 'UNAVAILABLE') : pass();
    expect(await billing(phone).purchase(buy)).toEqual({ status: 'queued' });
    await phone.client.moves.save({ name: 'Jab' });
    expect(await (await phone.sync()).serverNames()).toEqual(['Jab']);
    phone.clock.advance(500);

    phone.intercept = undefined;
    phone.clock.advance(60_000);

    const screen = follow(phone.client.entitlements.watch());
    await screen.reaches(expect.objectContaining({ planState: 'pro' }));
  });

  it('stays with its buyer when another account signs in meanwhile', async () => {
    const [phone, other] = [await signedUp(), await signedUp()];
    const buyer = phone.email;

    const outcome = await billing(phone).purchase(async (token) => {
      await phone.logIn(other.email);
      return buy(token);
    });

    expect([outcome.status, await planOf(await phone.sync())]).toEqual(['queued', 'free']);
    expect(await planOf(await (await phone.logIn(buyer)).sync())).toBe('pro');
  });
});

describe('a restore', () => {
  it('by a guest serves the account that signs in next', async () => {
    const phone = new Phone(server);
    const bought = subscription().charge();
    const purchases = [{ ...bought.purchase(), signedRenewalInfo: bought.renewalInfo() }];
    expect(await billing(phone).restore(purchases)).toEqual([{ status: 'queued' }]);

    await (await phone.signUp()).sync();

    expect(await planOf(phone)).toBe('pro');
  });

  it("of another account's subscription is refused once, and says why", async () => {
    const [owner, phone] = [await signedUp(), await signedUp()];
    const { restore, state, dismiss } = billing(phone);
    const refusal = expect.objectContaining({ code: 'SUBSCRIPTION_TAKEN' });

    expect(await restore([await buy(owner.userId)])).toEqual([
      { status: 'refused', error: refusal },
    ]);

    expect(await state.get()).toEqual({ pending: false, queued: 0, refusal });
    await dismiss();
    expect((await state.get()).refusal).toBeNull();
  });

  it.each([[''], ['{"transactionId":"1"}'], [`a.b.${'c'.repeat(60_000)}`], [undefined]])(
    'refuses what is not signed text, and keeps nothing (%#)',
    async (signedTransaction) => {
      const { restore, state } = billing(new Phone(server));

      await expect(restore([{ signedTransaction }])).rejects.toMatchObject({
        path: 'signedTransaction',
      });
      expect((await state.get()).queued).toBe(0);
    },
  );
});
