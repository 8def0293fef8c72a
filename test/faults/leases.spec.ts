import { Database } from '../../infra/postgres/database.js';
import { Leases } from '../../infra/postgres/leases.js';
import { WorkerLoop } from '../../infra/worker-loop.js';
import { flowsProjection } from '../../projections/flows/flows-projection.js';
import { jobName } from '../../projections/runtime/projection.js';
import { startDatabaseProxy } from '../support/database-proxy.js';
import { freshDeployment } from '../support/deployment.js';
import { leaseHolders } from '../support/lease-holders.js';
import { openLog } from '../support/open-log.js';
import { newFlow } from '../support/ops.js';
import { silentLogger } from '../support/silent-logger.js';
import { until } from '../support/until.js';

describe('leases', () => {
  const deployment = freshDeployment();

  async function node() {
    const proxy = await startDatabaseProxy(deployment.env.DATABASE_URL);
    const database = new Database(proxy.url, silentLogger);
    const leases = new Leases(database);
    deployment.onDispose(() => Promise.all([proxy.stop(), leases.close(), database.close()]));
    await leases.present();
    return { leases, proxy };
  }

  function work(leases: Leases, step: () => Promise<boolean>) {
    const parts = { leases, log: openLog(deployment), logger: silentLogger };
    const loop = new WorkerLoop({ name: 'job', gatherMs: 0, step }, parts);
    deployment.onDispose(() => loop.stop());
  }

  it('pass to another node when the holder is cut off, and stay there when it is back', async () => {
    const [first, second] = [await node(), await node()];
    expect([await first.leases.hold('job'), await second.leases.hold('job')]).toEqual([
      true,
      false,
    ]);

    first.proxy.cut();
    await until(() => second.leases.hold('job'), 'the second node takes over');
    first.proxy.resume();
    await until(() => first.leases.hold('another job'), 'the first node is back');
    expect(await first.leases.hold('job')).toBe(false);
  });

  it('tell their holder when a read on another node waits for its job', async () => {
    const { leases } = await node();
    const job = jobName(flowsProjection);
    await leases.hold(job);
    const phone = await (await deployment.start('api')).signUp();
    await phone.send(newFlow());
    expect(leases.takeHurry(job)).toBe(false);

    const read = phone.get('/v1/flows');

    await until(() => leases.takeHurry(job), 'the holder hears of the read', 5_000);
    await leases.release(job);
    await deployment.start('worker');
    expect((await read).items).toHaveLength(1);
  });

  it('pass from a worker on which the job keeps failing to one on which it works', async () => {
    work((await node()).leases, () => Promise.reject(new Error('This worker cannot reach Kafka.')));
    await until(async () => (await leaseHolders(deployment)).length, 'the first worker has it');

    let steps = 0;
    work((await node()).leases, async () => ++steps < 0);
    await until(() => steps > 0, 'the second worker runs the job');
  });

  it('let a node stop while the database hangs', async () => {
    const { leases, proxy } = await node();
    proxy.hang();

    let closed = false;
    void leases.close().then(() => (closed = true));
    await until(() => closed, 'the connection is closed', 15_000);
  });
});
