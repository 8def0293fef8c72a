import { flowsProjection } from '../../projections/flows/flows-projection.js';
import { ProjectionJob } from '../../projections/runtime/projection-job.js';
import { ADMIN_TOKEN } from '../support/api.js';
import { freshDeployment } from '../support/deployment.js';
import { StandIn } from '../support/eventstore/stand-in.js';
import { openLog } from '../support/open-log.js';
import { newFlow } from '../support/ops.js';
import { silentLogger } from '../support/silent-logger.js';
import { until } from '../support/until.js';

/** The position that many bytes further on. */
function shifted(position: string, bytes: bigint) {
  return position.replace(/\d+/g, (offset) => String(BigInt(offset) + bytes).padStart(19, '0'));
}

describe('a node on an EventStoreDB that others write to', () => {
  const deployment = freshDeployment('EventStoreDB');
  let server: StandIn;
  beforeEach(async () => {
    server = await StandIn.start();
    deployment.onDispose(() => server.stop());
    deployment.env.EVENTSTORE_URL = server.url;
  });

  const askFeed = (node, query = {}) =>
    node.call('GET', '/v1/admin/events', { token: ADMIN_TOKEN, query });

  async function oneFlowThenForeignEvents() {
    const node = await deployment.start();
    const phone = await node.signUp();
    await phone.send(newFlow());
    server.write('orders-1', 3);
    await node.caughtUp();
    return { node, phone, position: (await node.feed())[0].position };
  }

  it("refuses to read the analysts' feed from the middle of a record", async () => {
    const { node, position } = await oneFlowThenForeignEvents();

    const answer = await askFeed(node, { after: shifted(position, 1n) });
    expect(answer).toMatchObject({ status: 400, body: { code: 'INVALID_CURSOR' } });
  });

  it.each([
    ['in the middle of a record', 1n],
    ['past the end of the log', 10n ** 9n],
  ])('rebuilds a projection whose live checkpoint is %s', async (_, bytes) => {
    const { node, phone, position } = await oneFlowThenForeignEvents();
    await deployment.sql(
      "UPDATE handz_read.checkpoints SET position = $1 WHERE name = 'flows'",
      shifted(position, bytes),
    );
    await node.admin('GET', '/projections');

    await node.admin('POST', '/projections/flows/rebuild');
    await node.caughtUp();

    await phone.send(newFlow());
    await node.caughtUp();
    expect(await deployment.sql('SELECT FROM handz_read.flows_flows')).toHaveLength(2);
  });

  it('crosses a foreign run once, although its checkpoints stay before it', async () => {
    const { node } = await oneFlowThenForeignEvents();
    await node.stop();
    server.write('orders-1', 1_000);
    const log = openLog(deployment);
    const job = new ProjectionJob(flowsProjection, deployment.database, log, silentLogger);
    await job.step();
    const { windowsRead } = server.counts();

    await job.step();

    expect(server.counts().windowsRead).toBe(windowsRead);
  });

  it('stops without waiting for its jobs or a request to cross a foreign run', async () => {
    await (await deployment.start('api')).stop();
    // Crossing this would outlast the test.
    server.write('orders-1', 40_000);
    server.slowFilteredReads(500);
    const node = await deployment.start();
    const asked = askFeed(node);
    // One scan serves the node's jobs, one follows the feed, and one is the request's.
    await until(() => server.counts().subscriptions >= 3, 'they all scan');

    await node.stop();

    expect((await asked).status).toBe(503);
    await until(() => server.counts().subscriptions === 0, 'the scans have ended');
  });
});
