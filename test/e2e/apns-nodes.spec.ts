import { mkdtempSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { DEFAULT_PREFERENCES } from '../../domain/notifications/preferences.js';
import { ApnsGateway } from '../../infra/apns/apns-gateway.js';
import { claimNext, raise } from '../../infra/apns/notification-outbox.js';
import { PROJECTIONS } from '../../projections/projections.js';
import { runBackup, runRestore } from '../../src/backup/archive-jobs.js';
import { Alerts } from '../../src/apns/alerts.js';
import { Courier } from '../../src/apns/courier.js';
import { readSettings } from '../../src/settings/read-settings.js';
import { sharedApns } from '../support/apns-server.js';
import { Deployment, sharedDeployment } from '../support/deployment.js';
import { openStream } from '../support/event-stream.js';
import { create, newMove } from '../support/ops.js';
import { PushScene, registerPush } from '../support/push-scene.js';
import { upTo } from '../support/records.js';
import { silentLogger } from '../support/silent-logger.js';
import { until } from '../support/until.js';

const apns = sharedApns();
const deployment = sharedDeployment();
const { clock } = deployment;
const scene = new PushScene(deployment);
let api, worker;

const silent = (token) => apns.accepted(token, 'background');

async function twoDevices() {
  const phone = await api.signUp();
  const tablet = (await api.logIn(phone)).on(worker);
  const [phoneToken, tabletToken] = [await registerPush(phone), await registerPush(tablet)];
  return { phone, tablet, phoneToken, tabletToken };
}

async function restartWorker(whileDown = async () => {}) {
  await worker.stop();
  await whileDown();
  worker = await deployment.start('all', apns.env);
}

it('contacts nothing until APNs is configured, and then sends no backlog', async () => {
  const plain = await deployment.start();
  const phone = await plain.signUp();
  const token = await registerPush(phone);
  await plain.admin('POST', `/users/${phone.userId}/plan`, { plan: 'pro' });
  await scene.inboxEvent(phone);
  expect((await phone.pull({ groups: 'account' })).events).toMatchObject([
    { changes: [{ entityType: 'entitlement' }] },
  ]);
  await plain.caughtUp();
  await plain.stop();
  expect(plain.logged.join()).not.toMatch(/"job":"(reactor:)?push/);

  clock.advance({ seconds: 1 });
  api = await deployment.start('api', apns.env);
  worker = await deployment.start('all', apns.env);
  await scene.pass({ seconds: 60 });
  expect(apns.connections).toBe(0);

  await scene.inboxEvent(phone);
  await scene.settled();
  expect(apns.accepted(token)).toHaveLength(1);
});

describe('a silent push', () => {
  it('goes to the other devices, at most every 20 minutes, and covers the last change', async () => {
    const { phone, phoneToken, tabletToken } = await twoDevices();
    await phone.send(newMove());
    await scene.pass({ seconds: 5 });
    expect(silent(tabletToken)).toMatchObject([{ payload: { aps: { 'content-available': 1 } } }]);

    await phone.push([newMove(), newMove()]);
    const counts = [];
    for (const seconds of [1199, 1, 1200]) {
      await scene.pass({ seconds });
      counts.push(silent(tabletToken).length);
    }

    expect(counts).toEqual([1, 2, 2]);
    expect(silent(phoneToken)).toEqual([]);
  });

  it('spares a device that is connected to any node, until it misses a change', async () => {
    const { phone, tablet, phoneToken, tabletToken } = await twoDevices();
    const stream = await openStream(tablet);
    await phone.send(newMove());
    await scene.reported(tablet);
    await scene.pass({ seconds: 5 });
    stream.response.destroy();

    const waiting = phone.pull({ cursor: (await phone.pull()).cursor, wait: 20 });
    await tablet.send(newMove());
    await waiting;
    await scene.reported(phone);
    await scene.pass({ seconds: 5 });
    expect([silent(phoneToken), silent(tabletToken)]).toEqual([[], []]);

    await phone.send(newMove());
    await scene.pass({ seconds: 5 });
    expect(silent(tabletToken)).toHaveLength(1);
  });

  it('gives the newest change its own time to reach a device that is keeping up', async () => {
    const { phone, tablet, tabletToken } = await twoDevices();
    await phone.send(newMove());
    await scene.settled();
    await tablet.pull();
    await scene.reported(tablet);
    await phone.send(newMove());

    await scene.pass({ seconds: 5 });
    expect(silent(tabletToken)).toEqual([]);
    await scene.pass({ seconds: 5 });
    expect(silent(tabletToken)).toHaveLength(1);
  });

  it("is retried, ignores a pause, and never takes an alert's place in APNs' storage", async () => {
    const { phone, tabletToken } = await twoDevices();
    apns.answer(tabletToken, 'background', { status: 429, reason: 'TooManyRequests' });
    await scene.inboxEvent(phone);
    await scene.settled();
    await phone.send(create('notificationPreferences', { pausedAll: true }, phone.userId));

    await scene.pass({ seconds: 5 });
    await scene.pass({ seconds: 60 });

    expect(apns.tried(tabletToken, 'background')).toMatchObject([
      { status: 429 },
      { status: 200, headers: { 'apns-expiration': '0' } },
    ]);
  });
});

it('holds the daily cap across a change of worker, and sums up the rest next day', async () => {
  const phone = await api.signUp();
  const token = await registerPush(phone);

  for (let n = 0; n < 12; n++) {
    if (n === 6) await restartWorker();
    await scene.inboxEvent(phone);
    await scene.settled();
    clock.advance({ seconds: 60 });
  }
  await scene.passTo(19);
  expect(apns.accepted(token)).toHaveLength(10);
  await scene.passTo(19);

  expect(apns.accepted(token).slice(10)).toMatchObject([{ payload: { link: 'handz://inbox' } }]);
});

it('sends nothing when every projection is rebuilt, or when it reads the log again', async () => {
  await scene.pass({ seconds: 1200 });
  const phone = await api.signUp();
  await registerPush(phone);
  await scene.inboxEvent(phone);
  await scene.pass({ seconds: 5 });
  const before = apns.requests.length;

  for (const { name } of PROJECTIONS) await api.admin('POST', `/projections/${name}/rebuild`);
  await api.caughtUp();
  await deployment.sql("DELETE FROM handz.reactor_checkpoints WHERE name = 'push'");
  await scene.pass({ seconds: 1200 });

  expect(apns.requests.slice(before)).toEqual([]);
});

it('finishes a push that a shutdown cut short', async () => {
  const phone = await api.signUp();
  const token = await registerPush(phone);
  apns.answer(token, 'alert', 'silence');
  await scene.inboxEvent(phone);
  await until(() => apns.tried(token).length, 'the push is under way');

  await restartWorker();
  await scene.pass({ seconds: 5 });

  expect(apns.accepted(token)).toHaveLength(1);
});

it('lets one push through the caps when senders race with no lease', async () => {
  await worker.stop();
  const { database } = deployment;
  const phone = await api.signUp();
  const token = await registerPush(phone);
  const [{ userId }, now] = [phone, clock.now()];
  const common = { userId, type: 'N-INBOX-NEW-IMPORT', context: {}, at: now, fromDeviceId: null };
  const raised = upTo(8).map((oplogId) => ({ ...common, oplogId, occasion: `race:${oplogId}` }));
  await raise(database, raised, now);
  const gateway = new ApnsGateway(readSettings(apns.env).apns);
  const facts = {
    of: async () => ({ preferences: DEFAULT_PREFERENCES, holds: true }),
    appearance: async () => ({ locale: 'en', badge: () => 0, reminders: () => [] }),
  };
  const courier = new Courier(gateway, database, silentLogger);
  const alerts = new Alerts(database, facts, courier, clock, () => false);

  const claim = () => claimNext(database, userId, { now, until: now + 1 });
  await Promise.all((await Promise.all(raised.map(claim))).map((due) => alerts.attempt(due)));
  gateway.close();

  expect(apns.tried(token)).toHaveLength(1);
});

it('keeps tokens through a restore, and drops the pushes that may have gone already', async () => {
  const phone = await api.signUp();
  const token = await registerPush(phone);
  apns.answer(token, 'alert', { status: 429, reason: 'TooManyRequests' });
  await restartWorker();
  await scene.inboxEvent(phone);
  await until(() => apns.tried(token).length, 'the push has to be retried');
  await worker.stop();
  await scene.inboxEvent(phone);
  const restored = await new Deployment().create();
  deployment.onDispose(() => restored.dispose());
  const file = join(mkdtempSync(join(tmpdir(), 'handz-push-')), 'backup.jsonl.gz');
  deployment.onDispose(() => rm(dirname(file), { recursive: true }));
  const quiet = { progress: () => () => undefined, signal: new AbortController().signal };

  await runBackup(readSettings(deployment.env), file, { clock, ...quiet });
  await runRestore(readSettings(restored.env), file, quiet);
  restored.clock.time = clock.now() + 600_000;
  const node = await restored.start('all', apns.env);
  const after = new PushScene(restored);
  await after.pass({ seconds: 5 });

  expect((await node.admin('GET', `/users/${phone.userId}/notifications`)).items).toMatchObject([
    { status: 'failed', failure: 'Expired' },
  ]);
  expect([apns.accepted(token), silent(token)]).toEqual([[], []]);
  await after.inboxEvent(phone);
  await until(() => apns.accepted(token).length, 'a new import is pushed');
});

it('sends past a user whose log cannot be read', async () => {
  const [broken, other] = [await api.signUp(), await api.signUp()];
  const token = await registerPush(other);
  await scene.inboxEvent(broken);
  await scene.inboxEvent(broken, {}, { schemaVersion: 99 });
  await scene.inboxEvent(other);

  await restartWorker();

  await until(() => apns.accepted(token).length, 'the other user has the push');
  await until(() => /"push failed"/.test(worker.logged.join()), 'the failure is logged');
});
