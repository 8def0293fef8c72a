import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createBilling } from '../../client/src/billing/index.js';
import { nodeFiles } from '../../client/src/drivers/node.js';
import { createMedia } from '../../client/src/media/index.js';
import { createSharing } from '../../client/src/sharing/index.js';
import { makeAuthority } from '../support/app-store/authority.js';
import { appStoreEnv, DAY, NOTIFICATIONS } from '../support/app-store/store-subscription.js';
import { StoreSubscription, TRANSACTIONS } from '../support/app-store/store-subscription.js';
import { documentedModule } from '../support/client/documented-module.js';
import { sharedDeployment } from '../support/deployment.js';
import { video } from '../support/videos.js';
import { follow, Phone, problem } from './phone.js';

const deployment = sharedDeployment();
let authority, server;

beforeAll(async () => {
  authority = makeAuthority();
  const HANDZ_PRODUCT_VALUES = '{"freePracticeCredits": 2, "mediaCapBytes": 1000}';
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

async function verified() {
  const phone = await signedUp();
  await server.admin('POST', `/users/${phone.userId}/verify-email`);
  return phone.sync();
}

async function linkToAFlow() {
  const coach = await verified();
  const { links, outcome } = createSharing(coach.client);
  const queued = await links.create((await saveFlows(coach, 1))[0]);
  await outcome(queued);
  return links.urlOf((await links.get(queued.id))!.data)!;
}

describe('the gate, offline', () => {
  it('closes at the eleventh import on Free, counting unsent ones once, until one is cleared', async () => {
    const [url, phone] = [await linkToAFlow(), await signedUp()];
    const { inbox } = createSharing(phone.client);
    const gate = follow(phone.client.entitlements.watchCheck({ action: 'acceptImport' }));
    for (let n = 0; n < 9; n++) await inbox.accept(url);
    await phone.sync();

    phone.offline = true;
    await inbox.accept(url);

    await gate.reaches({ allowed: false, gateType: 'cap', reasonCode: 'INBOX_FULL' });
    await expect(inbox.accept(url)).rejects.toMatchObject({ code: 'INBOX_FULL', gate: 'cap' });
    await inbox.dismiss((await inbox.list())[0].id);
    await gate.reaches(expect.objectContaining({ allowed: true }));
  });

  it('closes at the fourth link on Free, by the code of the refusal, until one is revoked', async () => {
    const phone = await verified();
    const { links } = createSharing(phone.client);
    const [flowId] = await saveFlows(phone, 1);
    const { id } = await links.create(flowId);
    await phone.sync();

    phone.offline = true;
    await links.create(flowId);
    await links.create(flowId);

    const code = await reason(phone, { action: 'shareFlow', flowId });
    await expect(links.create(flowId)).rejects.toMatchObject({ code, gate: 'cap' });
    await links.revoke(id);
    phone.offline = false;
    await phone.sync();
    expect(await reason(phone, { action: 'shareFlow', flowId })).toBeNull();
  });

  it('closes for a video that would pass the cap, counting those that wait and those sent', async () => {
    const phone = await (await signedUp('pro')).sync();
    const files = nodeFiles({ directory: join(phone.directory, 'uploads') });
    const media = createMedia(phone.client, { files });
    const picked = join(phone.directory, 'picked.mp4');
    writeFileSync(picked, video(600));
    const { id: entityId } = await phone.client.moves.save({ name: 'Jab' });
    const upload = (bytes) => reason(phone, { action: 'upload', bytes });
    const gate = follow(phone.client.entitlements.watchCheck({ action: 'upload', bytes: 401 }));
    await gate.reaches(expect.objectContaining({ allowed: true }));

    phone.offline = true;
    await media.attach(picked, { entityType: 'move', entityId });
    await gate.reaches({ allowed: false, gateType: 'cap', reasonCode: 'MEDIA_CAP_REACHED' });

    phone.offline = false;
    expect(await media.uploadNow()).toEqual({ ok: true });
    expect([await upload(400), await upload(401)]).toEqual([null, 'MEDIA_CAP_REACHED']);
    expect(await upload(undefined)).toBeNull();
  });

  it.each([[NaN], ['5'], [-1]])('does not take %p for the size of a video', async (bytes) => {
    await expect(reason(new Phone(server), { action: 'upload', bytes })).rejects.toMatchObject({
      path: 'bytes',
    });
  });

  it('sends a guest who copies a shared flow to sign up, and then copies that same flow', async () => {
    const [url, phone] = [await linkToAFlow(), new Phone(server)];
    const { links, inbox, outcome } = createSharing(phone.client);
    const { flow } = await links.open(url);
    await expect(inbox.accept(url)).rejects.toMatchObject({ gate: 'account' });

    await phone.signUp();
    const item = await inbox.accept(url);
    await outcome(item);
    await outcome(await inbox.save(item.id));

    expect(await phone.names('flow')).toEqual([flow.name]);
  });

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

it("runs the manual's gate and paywall", async () => {
  const { newFlowScreen } = documentedModule('gate.ts');
  const { upgrade } = documentedModule('paywall.ts', { billing: { createBilling } });
  const [phone, finish] = [new Phone(server), jest.fn()];
  expect(await newFlowScreen(phone.client)).toBe('account');
  await saveFlows(await phone.signUp(), 2);
  expect(await newFlowScreen(phone.client)).toBe('cap');

  expect(await upgrade(phone.client, async () => 'pending', finish)).toBe('pending');
  expect(await upgrade(phone.client, buy, finish)).toBe('confirmed');

  expect([await newFlowScreen(phone.client), finish.mock.calls.length]).toEqual(['builder', 1]);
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
