import { randomUUID } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createBilling } from '../../client/src/billing/index.js';
import { nodeFiles } from '../../client/src/drivers/node.js';
import { createMedia } from '../../client/src/media/index.js';
import { createNotifications } from '../../client/src/notifications/index.js';
import { createTelemetry } from '../../client/src/telemetry/index.js';
import { DAY_MS } from '../../domain/time/calendar.js';
import { makeAuthority } from '../support/app-store/authority.js';
import { appStoreEnv, StoreSubscription } from '../support/app-store/store-subscription.js';
import { PROJECT_ROOT } from '../support/server-process.js';
import { until } from '../support/until.js';
import { video } from '../support/videos.js';
import { holdNext, phonesOnServer, problem, type Phone } from './phone.js';
import { Fighter } from './practice-phone.js';

let authority;
const gym = phonesOnServer(async () => ({
  ...appStoreEnv((authority = makeAuthority())),
  HANDZ_PRODUCT_VALUES: '{"mediaCapBytes": 1500}',
}));
afterAll(() => authority.remove());

const PATH = '/v1/telemetry';

const telemetry = (phone: Phone) => createTelemetry(phone.client);
const stored = ({ userId }: { userId: string }, type: string) =>
  gym.deployment.sql(
    'SELECT fields, occurred_at FROM handz.telemetry WHERE user_id = $1 AND type = $2',
    userId,
    type,
  );
const fieldsOf = async (phone: Phone, type: string) => {
  expect(await telemetry(phone).flush()).toBe(true);
  return (await stored(phone, type)).map(({ fields }) => fields);
};

describe('POST /v1/telemetry', () => {
  const event = (name: string, fields: object) => ({
    id: randomUUID(),
    name,
    at: '2020-01-01T00:00:00Z',
    fields,
  });

  it('keeps what is on the allow-list, rejects the rest alone, and adds nothing to a pull', async () => {
    const device = await gym.server.signUp();
    const events = [
      event('storage_snapshot', { bytes: 54_321, note: 'private' }),
      event('screen_viewed', {}),
      event('conflict_resolved', { choice: 'whichever' }),
      null,
    ];
    const json = { events, sentAt: '2020-01-01T01:00:00Z', appVersion: '2.1 beta' };
    const { body } = await device.call('POST', PATH, { json });

    expect(body.accepted).toBe(1);
    expect(body.rejected.map(({ path }) => path)).toEqual([
      'events[1].name',
      'events[2].fields.choice',
      'events[3]',
    ]);
    expect(await stored(device, 'storage_snapshot')).toEqual([
      {
        fields: { bytes: 10_000, appVersion: '2.1' },
        occurred_at: new Date('2030-03-01T11:00:00Z'),
      },
    ]);
    expect((await device.pull()).events).toEqual([]);
    const tooMany = { events: Array(101).fill(events[0]) };
    expect((await device.call('POST', PATH, { json: tooMany })).status).toBe(400);
  });
});

describe("the client's telemetry", () => {
  it('keeps a gate hit through being offline and a restart, and sends it after a sync', async () => {
    const phone = await gym.signedUp();
    phone.offline = true;
    telemetry(phone);
    await phone.client.entitlements.check({ action: 'upload', bytes: 1 });
    expect(await telemetry(phone).flush()).toBe(false);
    await phone.restart();
    telemetry(phone);
    phone.offline = false;
    await phone.sync();

    const rows = await until(async () => (await stored(phone, 'gate_shown'))[0], 'it arrives');
    expect(rows.fields).toMatchObject({
      reasonCode: 'PRO_REQUIRED',
      planState: 'free',
      surface: 'upload',
    });
  });

  it('neither delays nor fails a sync', async () => {
    const phone = await gym.signedUp();
    telemetry(phone);
    const { reached, release } = holdNext(phone, PATH, 'request');
    await phone.sync();
    await reached;
    await phone.client.moves.save({ name: 'Jab' });
    await phone.sync();
    expect(await phone.serverNames()).toEqual(['Jab']);

    release();
    phone.intercept = async (call, pass) =>
      call.path === PATH ? problem(500, 'INTERNAL') : pass();
    await telemetry(phone).track('restore_clicked');
    expect(await telemetry(phone).flush()).toBe(false);
    expect(phone.status).toMatchObject({ lastError: null, connectivity: 'online' });
  });

  it('reports a choice in a conflict, and a downgrade', async () => {
    const phone = await (await gym.guest().signUp('pro')).sync();
    await telemetry(phone).flush();
    const { id } = await phone.client.moves.save({ name: 'Jab' });
    const tablet = await (await (await phone.sync()).another()).sync();
    await tablet.client.moves.save({ id, name: 'Cross' });
    await phone.client.moves.save({ id, name: 'Hook' });
    await gym.server.admin('POST', `/users/${phone.userId}/plan`, { plan: 'free' });
    await tablet.sync();
    const [conflict] = await (await phone.sync()).client.conflicts.list();
    await phone.client.conflicts.resolve(conflict.id, 'keepMine');

    expect(await fieldsOf(phone, 'conflict_resolved')).toMatchObject([{ choice: 'keepMine' }]);
    expect(await fieldsOf(phone, 'downgrade_detected')).toMatchObject([
      { previousPlan: 'pro', newPlan: 'free' },
    ]);
  });

  it('reports how each purchase and restore ended, and the start of a trial', async () => {
    const phone = await gym.signedUp();
    await telemetry(phone).flush();
    const { purchase, restore } = createBilling(phone.client);
    const terms = { appAccountToken: phone.userId };
    const trial = new StoreSubscription(authority, gym.deployment.clock, terms).startTrial();

    await purchase(async () => 'cancelled');
    await expect(purchase(() => Promise.reject(new Error('declined')))).rejects.toThrow();
    await restore([]);
    await purchase(async () => trial.purchase());
    await restore([trial.purchase()]);

    const counts = {
      ...{ purchase_started: 3, purchase_failed: 1, purchase_success: 1, trial_started: 1 },
      ...{ restore_clicked: 2, restore_failed: 1, restore_success: 1 },
    };
    const seen = {};
    for (const type of Object.keys(counts)) seen[type] = (await fieldsOf(phone, type)).length;
    expect(seen).toEqual(counts);
  });

  it('reports a credit, but not a session that needs none', async () => {
    for (const plan of [undefined, 'pro'] as const) {
      const fighter = await Fighter.on(await gym.guest().signUp(plan));
      telemetry(fighter.phone);
      const sessionId = await fighter.start();

      expect(await fieldsOf(fighter.phone, 'credit_spent')).toMatchObject(
        plan ? [] : [{ flowId: fighter.flowId, sessionId }],
      );
    }
  });

  it('reports an upload that went, and one that was refused', async () => {
    const phone = await (await gym.guest().signUp('pro')).sync();
    telemetry(phone);
    const files = nodeFiles({ directory: join(phone.directory, 'uploads') });
    const media = createMedia(phone.client, { files });
    const { id: entityId } = await phone.client.moves.save({ name: 'Jab' });
    for (const bytes of [1_000, 900]) {
      writeFileSync(join(phone.directory, 'picked.mp4'), video(bytes));
      await media.attach(join(phone.directory, 'picked.mp4'), { entityType: 'move', entityId });
    }
    await media.uploadNow();

    const reported = await fieldsOf(phone, 'upload_finished');
    expect(reported.sort((a, b) => b.bytes - a.bytes)).toMatchObject([
      { succeeded: true, bytes: 1_000 },
      { succeeded: false, bytes: 900 },
    ]);
  });

  it("runs the manual's example", async () => {
    const phone = await gym.signedUp();
    const manual = readFileSync(join(PROJECT_ROOT, 'docs/telemetry.md'), 'utf8');
    const example = /```ts\nimport .*?\n(.*?)```/s.exec(manual)![1];

    await new Function('createTelemetry', 'client', `return (async () => {${example}})()`)(
      createTelemetry,
      phone.client,
    );

    expect(await stored(phone, 'upgrade_clicked')).toMatchObject([
      { fields: { surface: 'flow_save', planState: 'free' } },
    ]);
    expect(await telemetry(phone).isEnabled()).toBe(false);
  });

  it("reports each outcome in the notifications' log once", async () => {
    const phone = await gym.signedUp();
    const notifications = createNotifications(phone.client, { timeZone: () => 'UTC' });
    const { id: flowId } = await phone.client.flows.save({ name: 'Counters' });
    const at = '2030-03-01T15:00:00Z';
    await phone.client
      .collection('plannedSession')
      .save({ name: 'Pads', at, flowId, remind: true });
    await notifications.reschedule(() => {});
    phone.clock.advance(DAY_MS);
    await notifications.reschedule(() => {});
    await telemetry(phone).flush();

    const logged = await fieldsOf(phone, 'notification_logged');
    expect(logged.filter(({ typeId }) => typeId === 'N-PRACTICE-SCHEDULED')).toMatchObject([
      { channel: 'local' },
    ]);
  });

  it('keeps only the newest 500 events', async () => {
    const phone = await gym.signedUp();
    await telemetry(phone).flush();
    for (let bytes = 1; bytes <= 502; bytes++) {
      await telemetry(phone).track('upload_finished', { succeeded: true, bytes });
    }

    const sizes = (await fieldsOf(phone, 'upload_finished')).map(({ bytes }) => bytes);
    expect([sizes.length, Math.min(...sizes)]).toEqual([500, 3]);
  });

  it('sends nothing for a guest, or once it is switched off', async () => {
    const phone = gym.guest();
    expect(await telemetry(phone).track('restore_clicked')).toBe(false);
    await phone.signUp();
    expect(await telemetry(phone).track('restore_clicked')).toBe(true);
    await telemetry(phone).setEnabled(false);
    await phone.restart();

    expect(await telemetry(phone).track('restore_clicked')).toBe(false);
    await telemetry(phone).flush();
    expect(phone.calls.filter(({ path }) => path === PATH)).toEqual([]);
    await telemetry(phone).setEnabled(true);
    expect(await fieldsOf(phone, 'restore_clicked')).toEqual([]);
  });
});

// Last, since it moves the server's clock past every session.
describe('old telemetry', () => {
  it('expires after 400 days, except the signup, and its numbers are not used again', async () => {
    const { deployment } = gym;
    let device = await gym.server.signUp();
    const report = async () => {
      const events = [{ id: randomUUID(), name: 'restore_clicked', at: '2030-03-01T12:00:00Z' }];
      await device.call('POST', PATH, { json: { events } });
      await gym.server.feed({ part: 'telemetry' });
    };
    const numbers = async () =>
      (
        await deployment.sql(
          'SELECT telemetry_id FROM handz.telemetry WHERE user_id = $1 ORDER BY 1',
          device.userId,
        )
      ).map((row) => row.telemetry_id);
    const ageBy = async (days: number, left: number) => {
      deployment.clock.time += days * DAY_MS;
      await until(async () => (await numbers()).length === left, 'the sweep has run');
      device = await gym.server.logIn(device);
    };
    deployment.clock.time += 1;
    await report();
    await ageBy(2, 2);
    await report();

    await ageBy(399, 2);
    expect(await numbers()).toEqual([1, 3]);
    await ageBy(2, 1);
    await report();
    expect(await numbers()).toEqual([1, 4]);
  });
});
