import { join } from 'node:path';
import { runBackup, runRestore } from '../../src/backup/archive-jobs.js';
import { readSettings } from '../../src/settings/read-settings.js';
import { makeAuthority } from '../support/app-store/authority.js';
import {
  appStoreEnv,
  NOTIFICATIONS,
  StoreSubscription,
} from '../support/app-store/store-subscription.js';
import { Deployment, freshDeployment } from '../support/deployment.js';
import { until } from '../support/until.js';

// The faults are triggers on the log's table.
const deployment = freshDeployment('PostgreSQL');
let authority, node, phone;

beforeAll(() => (authority = makeAuthority()));
afterAll(() => authority.remove());
beforeEach(async () => {
  node = await deployment.start('api', appStoreEnv(authority));
  phone = await node.signUp();
});

async function subscribe({ userId }) {
  const apple = new StoreSubscription(authority, deployment.clock, { appAccountToken: userId });
  const json = apple.charge().notification('SUBSCRIBED INITIAL_BUY');
  return (await node.call('POST', NOTIFICATIONS, { json })).status;
}

/** Makes one kind of write fail, which leaves what a crash just before it would. */
async function stopAt(write: string, when = 'true') {
  await deployment.sql(
    `CREATE FUNCTION handz.fail() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE 'stopped'; END $$`,
  );
  await deployment.sql(
    `CREATE TRIGGER fail BEFORE ${write} FOR EACH ROW WHEN (${when}) EXECUTE FUNCTION handz.fail()`,
  );
  return () => deployment.sql('DROP FUNCTION handz.fail CASCADE');
}

const outbox = (site = deployment) => site.sql('SELECT user_id FROM handz.subscription_outbox');
const drained = (site = deployment) =>
  until(async () => (await outbox(site)).length === 0, 'the outbox is empty');
const eventTypes = async (device) => (await device.pull()).events.map(({ type }) => type);

it.each([
  ['the event', 'INSERT ON handz.events', 0],
  ['the outbox is cleared', 'DELETE ON handz.subscription_outbox', 1],
])('makes one event of a purchase that stopped before %s', async (_, write, eventsSoFar) => {
  const mend = await stopAt(write);
  expect(await subscribe(phone)).toBeGreaterThanOrEqual(500);
  expect(await eventTypes(phone)).toHaveLength(eventsSoFar);
  await mend();

  await deployment.start('worker');
  await drained();

  expect(await eventTypes(phone)).toEqual(['SUBSCRIPTION_CHANGED']);
});

it('keeps nothing of a purchase that stopped before its outbox entry, and asks for it again', async () => {
  await stopAt('INSERT ON handz.subscription_outbox');

  expect(await subscribe(phone)).toBeGreaterThanOrEqual(500);
  expect(await deployment.sql('SELECT FROM handz.app_store_subscriptions')).toEqual([]);
});

it("lets no user's failing log hold up another's plan", async () => {
  const users = [phone, await node.signUp()].sort((a, b) => (a.userId < b.userId ? -1 : 1));
  const mend = await stopAt('INSERT ON handz.events');
  for (const user of users) await subscribe(user);
  await mend();
  await stopAt('INSERT ON handz.events', `NEW.stream_id = '${users[0].userId}'`);

  await deployment.start('worker');

  await until(async () => (await outbox()).length === 1, 'one is left');
  expect(await Promise.all(users.map(eventTypes))).toEqual([[], ['SUBSCRIPTION_CHANGED']]);
});

it('completes, after a restore, a change that the rows of the archive have and its log lacks', async () => {
  const late = await node.signUp();
  await subscribe(phone);
  await stopAt('INSERT ON handz.events');
  await subscribe(late);
  await deployment.sql('DELETE FROM handz.subscription_outbox');
  const file = join(authority.folder, 'archive.jsonl.gz');
  const quiet = { progress: () => () => undefined, signal: new AbortController().signal };
  await runBackup(readSettings(deployment.env), file, { clock: deployment.clock, ...quiet });
  const target = await new Deployment('PostgreSQL').create();
  deployment.onDispose(() => target.dispose());

  await runRestore(readSettings(target.env), file, quiet);
  const restored = await target.start();
  await drained(target);

  for (const user of [phone, late])
    expect(await eventTypes(user.on(restored))).toEqual(['SUBSCRIPTION_CHANGED']);
});
