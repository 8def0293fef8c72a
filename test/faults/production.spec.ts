import { PROJECTIONS } from '../../projections/projections.js';
import { streamsTable } from '../../projections/runtime/projection.js';
import type { Api, Device } from '../support/api.js';
import { startDatabaseProxy } from '../support/database-proxy.js';
import { freshDeployment, type Deployment } from '../support/deployment.js';
import { startStandInProcess } from '../support/eventstore/stand-in-process.js';
import { describeWithKafka } from '../support/kafka/describe-with-kafka.js';
import { byUser, publishedRecords } from '../support/kafka/published-records.js';
import { startKafka } from '../support/kafka/start-kafka.js';
import { leaseHolders } from '../support/lease-holders.js';
import { newFlow } from '../support/ops.js';
import { PushingUser } from '../support/pushing-user.js';
import { upTo } from '../support/records.js';
import { startServerProcess } from '../support/server-process.js';
import { until } from '../support/until.js';

const TOPIC = 'handz.events';

async function startProcess(deployment: Deployment, role: string, env: object) {
  const server = await startServerProcess({ ...deployment.env, ...env }, role);
  deployment.onDispose(() => server.stop('SIGKILL'));
  return server;
}

async function startUsers(deployment: Deployment, nodes: Api[]) {
  const devices = await Promise.all(upTo(3).map(() => nodes[0].signUp('pro')));
  const users = devices.map((device) => new PushingUser(device, nodes));
  deployment.onDispose(() => Promise.all(users.map((user) => user.abandon())));
  return users;
}

function everyoneGetsThrough(users: PushingUser[]) {
  const before = users.map(({ acknowledged }) => acknowledged.length);
  return until(
    () => users.every(({ acknowledged }, index) => acknowledged.length >= before[index] + 6),
    'every user has had more pushes acknowledged',
  );
}

/** The fault lasts until this returns, so an answer at all shows that the push did not wait it out. */
async function expectTurnedAway(device: Device) {
  const answer = await device.call('POST', '/v1/sync/push', { json: { ops: [newFlow()] } });
  expect(answer).toMatchObject({ status: 503, body: { code: 'UNAVAILABLE' } });
  expect(answer.headers.get('retry-after')).toMatch(/^[1-9]\d*$/);
}

async function expectEveryOpOnce(deployment: Deployment, api: Api, users: PushingUser[]) {
  await Promise.all(users.map((user) => user.finish()));
  await api.caughtUp();
  for (const { device, acknowledged, surprises } of users) {
    expect(surprises).toEqual([]);
    const { events, head } = await device.on(api).pullAll();
    expect(events.map(({ oplogId }) => oplogId)).toEqual(upTo(head.oplogId));
    // The first event is the plan's grant.
    expect(events.slice(1).map(({ opId, oplogId }) => ({ opId, oplogId }))).toEqual(
      acknowledged.map(({ opId, oplogId }) => ({ opId, oplogId })),
    );

    // The tables themselves, since a route may make up for a read model from the log.
    const column = async (name: string, table: string, filter = '') => {
      const text = `SELECT ${name} AS value FROM ${table} WHERE stream_id = $1 ${filter}`;
      return (await deployment.sql(text, device.userId)).map(({ value }) => value).sort();
    };
    const flowIds = acknowledged.map(({ entityId }) => entityId).sort();
    const opIds = acknowledged.map(({ opId }) => opId).sort();
    const flowsOnly = "AND entity_type = 'flow'";
    expect(await column('entity_id', 'handz_read.state_entities', flowsOnly)).toEqual(flowIds);
    expect(await column('op_id', 'handz_read.state_receipts')).toEqual(opIds);
    expect(await column('flow_id', 'handz_read.flows_flows')).toEqual(flowIds);
    expect(await column('saved_flows', 'handz_read.entitlements_users')).toEqual([flowIds.length]);
    for (const { name } of PROJECTIONS) {
      expect(await column('oplog_id', streamsTable(name, 'live'))).toEqual([head.oplogId]);
    }
  }
}

describeWithKafka('production', () => {
  const deployment = freshDeployment('EventStoreDB');

  it('loses and repeats nothing while nodes die, the log is away and Kafka restarts', async () => {
    const eventStore = await startStandInProcess();
    deployment.onDispose(() => eventStore.stop());
    const kafka = await startKafka();
    deployment.onDispose(() => kafka.dispose());
    const env = { EVENTSTORE_URL: eventStore.url, KAFKA_BROKERS: kafka.brokers };
    const start = (role: string) => startProcess(deployment, role, env);
    const [api, doomedApi, doomedWorker] = await Promise.all(['api', 'api', 'worker'].map(start));
    // The worker that is to die must be the one with the jobs.
    await until(
      async () => (await leaseHolders(deployment)).length > PROJECTIONS.length + 2,
      'jobs run',
    );
    const worker = await start('worker');
    const bystander = await api.signUp();
    const users = await startUsers(deployment, [api, doomedApi]);
    await everyoneGetsThrough(users);
    await publishedRecords(kafka.brokers, TOPIC, 1);

    await Promise.all([doomedApi.stop('SIGKILL'), doomedWorker.stop('SIGKILL')]);
    await everyoneGetsThrough(users);

    for (const fault of [eventStore.refuse, eventStore.hang]) {
      await fault();
      await expectTurnedAway(bystander);
      await worker.ok('GET', '/health/live');
      await eventStore.resume();
      await everyoneGetsThrough(users);
    }

    // The broker is away for many seconds, and needs the processor to come back.
    for (const user of users) user.paceMs = 300;
    await kafka.stop();
    await everyoneGetsThrough(users);
    await kafka.restart();
    await everyoneGetsThrough(users);

    await expectEveryOpOnce(deployment, api, users);
    const feed = await api.feed({ limit: 10_000 });
    const logged = await Promise.all(users.map(({ device }) => device.pullAll()));
    const eventIds = (events) => events.map(({ eventId }) => eventId).sort();
    expect(eventIds(feed)).toEqual(eventIds(logged.flatMap(({ events }) => events)));
    expect(byUser(await publishedRecords(kafka.brokers, TOPIC, feed.length))).toEqual(byUser(feed));
    expect(await Promise.all([api.stop(), worker.stop()])).toMatchObject([
      { code: 0 },
      { code: 0 },
    ]);
  }, 180_000);
});

describe('a log in PostgreSQL', () => {
  const deployment = freshDeployment('PostgreSQL');

  it('turns pushes away while it is cut off or hangs, and then holds each op once', async () => {
    const proxy = await startDatabaseProxy(deployment.env.DATABASE_URL);
    deployment.onDispose(() => proxy.stop());
    const start = (role: string) => startProcess(deployment, role, { DATABASE_URL: proxy.url });
    const [api, worker] = await Promise.all(['api', 'worker'].map(start));
    const bystander = await api.signUp();
    await bystander.pull();
    const users = await startUsers(deployment, [api]);
    await everyoneGetsThrough(users);

    for (const fault of [proxy.cut, proxy.hang]) {
      fault();
      const readiness = [api, worker].map((node) => node.call('GET', '/health/ready'));
      await expectTurnedAway(bystander);
      expect(await Promise.all(readiness)).toMatchObject([{ status: 503 }, { status: 503 }]);
      proxy.resume();
      await everyoneGetsThrough(users);
    }

    await expectEveryOpOnce(deployment, api, users);
    expect(await Promise.all([api.stop(), worker.stop()])).toMatchObject([
      { code: 0 },
      { code: 0 },
    ]);
  }, 120_000);
});
