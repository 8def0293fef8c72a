import { randomUUID } from 'node:crypto';
import { StartupError } from '../../infra/startup-error.js';
import { PROJECTIONS } from '../../projections/projections.js';
import { jobName } from '../../projections/runtime/projection.js';
import { saveReactorCheckpoint } from '../../projections/runtime/reactor-checkpoints.js';
import { ReactorJob, type Reactor } from '../../projections/runtime/reactor-job.js';
import { ADMIN_TOKEN } from '../support/api.js';
import { describeOnBothLogs, freshDeployment } from '../support/deployment.js';
import type { Deployment, TestNode } from '../support/deployment.js';
import { leaseHolders } from '../support/lease-holders.js';
import { openLog } from '../support/open-log.js';
import { edit, newFlow, newMove } from '../support/ops.js';
import { ALL, drainFeed, records, upTo } from '../support/records.js';
import { eventStoreForTests } from '../support/test-log.js';
import { until } from '../support/until.js';

const JOBS = [
  ...PROJECTIONS.map(jobName),
  'notice-expiry',
  'subscription-outbox',
  'media-sweep',
  'erasure',
  'reactor:shared-folders',
  'reactor:inbox',
].sort();

function jobsTakenBy({ logged }: TestNode) {
  const lines = logged.map((line) => JSON.parse(line));
  return lines.flatMap(({ msg, job }) => (msg === 'job taken' ? [job] : [])).sort();
}

function anotherEventStoreLog() {
  const { url, namespace } = eventStoreForTests();
  return { EVENTSTORE_URL: url, EVENTSTORE_NAMESPACE: namespace };
}

/** A page can be short while more is waiting, so only an empty one shows that it has caught up. */
async function runUntilEmpty({ name, react }: Reactor, deployment: Deployment) {
  const counted = jest.fn(react);
  const job = new ReactorJob({ name, react: counted }, deployment.database, openLog(deployment));
  do {
    counted.mockClear();
    await job.step();
  } while (counted.mock.calls.length > 0);
}

describeOnBothLogs('many nodes', (logKind) => {
  const deployment = freshDeployment(logKind, { migrated: false });

  async function refusal(env = {}) {
    const error = await deployment.start('all', env).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(StartupError);
    return error.message as string;
  }

  it('serves a user from any node, with one log and one cap between them', async () => {
    const [one, two] = [await deployment.start('api'), await deployment.start('api')];
    await deployment.start('worker');
    const here = await one.signUp();
    const there = here.on(two);

    const move = newMove();
    const first = await here.send(move);
    const { cursor } = await there.pullAll();
    expect(await there.send(move)).toEqual({ ...first, replayed: true });
    const waiting = here.pull({ cursor, wait: 30 });
    await there.send(edit(move, 1, { name: 'Cross' }));
    expect((await waiting).events).toMatchObject([{ oplogId: 2 }]);

    const racing = await Promise.all(upTo(8).map((n) => (n % 2 ? here : there).send(newFlow())));
    expect(racing.filter(({ status }) => status === 'applied')).toHaveLength(2);
    await there.refresh();
    expect((await there.on(one).get('/v1/flows')).items).toHaveLength(2);
  });

  it("gives a worker's metrics to a key, and serves no other admin route there", async () => {
    const worker = await deployment.start('worker');
    const get = (path, token?) => worker.call('GET', path, { token });

    expect((await get('/metrics', ADMIN_TOKEN)).text).toContain('\nhandz_stores_up 1\n');
    expect((await get('/metrics')).status).toBe(401);
    expect((await get('/v1/admin/keys', ADMIN_TOKEN)).status).toBe(404);
  });

  it('runs each job on one worker, and on another once that one stops', async () => {
    const api = await deployment.start('api');
    const first = await deployment.start('worker');
    await until(async () => (await leaseHolders(deployment)).length === JOBS.length, 'jobs run');
    const second = await deployment.start('worker');
    const device = await api.signUp();
    await device.send(newFlow());
    await api.caughtUp();
    expect([api, first, second].map(jobsTakenBy)).toEqual([[], JOBS, []]);

    await first.stop();
    await device.send(newFlow());
    await api.caughtUp();
    await until(() => jobsTakenBy(second).length >= JOBS.length, 'the other worker has the jobs');
    expect(jobsTakenBy(second)).toEqual(JOBS);
    expect((await device.get('/v1/flows')).items).toHaveLength(2);
  });

  it('migrates once when nodes start together, and they agree on their secrets', async () => {
    const roles = ['api', 'all', 'worker', 'api'] as const;
    const nodes = await Promise.all(roles.map((role) => deployment.start(role)));

    expect(
      await deployment.sql(
        'SELECT count(*) FROM handz.migrations GROUP BY name HAVING count(*) > 1',
      ),
    ).toEqual([]);
    expect(await deployment.sql('SELECT DISTINCT batch FROM handz.migrations')).toHaveLength(1);
    await (await nodes[0].signUp()).on(nodes[1]).send(newMove());
    expect(await nodes[3].feed()).toEqual(await nodes[0].feed());
  });

  it('refuses any other log, and starts once the settings are put back', async () => {
    const node = await deployment.start();
    const device = await node.signUp();
    await device.send(newMove());
    await node.stop();

    const others = [
      anotherEventStoreLog(),
      ...(logKind === 'PostgreSQL' ? [] : [{ EVENTSTORE_URL: '' }]),
    ];
    for (const other of others) {
      expect(await refusal(other)).toMatch(/built on the log .* Put EVENTSTORE_URL .* back/);
    }
    expect((await device.on(await deployment.start()).pullAll()).events).toHaveLength(1);
  });

  describe('after the log has gone back to an older copy', () => {
    /** A user with two flows, whom the projections and a reactor have seen, and then only one. */
    async function loseTheLastEvent() {
      const node = await deployment.start();
      const device = await node.signUp();
      await device.push([newFlow({ name: 'Kept' }), newFlow({ name: 'Lost' })]);
      await node.caughtUp();
      await node.stop();
      await react();
      const log = openLog(deployment);
      const [kept, lost] = await log.read(device.userId, 0, ALL);

      if (logKind === 'PostgreSQL') {
        await deployment.sql('DELETE FROM handz.events WHERE event_id = $1', lost.eventId);
      } else {
        // A server cannot be wound back, so a shorter copy stands in under the log's identity.
        Object.assign(deployment.env, anotherEventStoreLog());
        const copy = openLog(deployment);
        await copy.append(device.userId, 0, [kept]);
        const identity = await copy.identity();
        await deployment.sql("UPDATE handz.deployment SET value = $1 WHERE key = 'log'", identity);
      }
      return { device, lost };
    }

    /** Lets a reactor catch up, and gives the oplog ids that it saw. */
    async function react() {
      const seen: number[] = [];
      const reactor = {
        name: 'kafka',
        react: async (events) => void seen.push(...events.map(({ oplogId }) => oplogId)),
      };
      await runUntilEmpty(reactor, deployment);
      return seen;
    }

    const runRemedyIn = (message: string) => deployment.sql(/(DROP|DELETE) .*;/.exec(message)![0]);

    it('names all that is ahead at once, with SQL after which everything works', async () => {
      const { device } = await loseTheLastEvent();

      const message = await refusal();
      expect(message).toMatch(/state projection.* kafka reactor.* ahead of the log/);
      await runRemedyIn(message);

      const again = device.on(await deployment.start());
      expect(await again.send(newFlow({ name: 'New' }))).toMatchObject({ oplogId: 2 });
      const { items } = await again.get('/v1/flows');
      expect(items.map(({ name }) => name).sort()).toEqual(['Kept', 'New']);
      expect(await react()).toEqual([1, 2]);
    });

    it('refuses a reactor that is ahead on its own, and leaves other reactors be', async () => {
      await loseTheLastEvent();
      await deployment.sql('DROP SCHEMA handz_read, handz_rebuild CASCADE');
      await saveReactorCheckpoint(deployment.database, {
        name: 'idle',
        position: '',
        lastEvent: null,
      });

      const message = await refusal();
      expect(message).not.toMatch(/projection|DROP/);
      await runRemedyIn(message);
      await deployment.start();
      const left = await deployment.sql('SELECT name FROM handz.reactor_checkpoints');
      expect(left).toEqual([{ name: 'idle' }]);
    });

    it('starts once the lost events are back', async () => {
      const { device, lost } = await loseTheLastEvent();
      expect(await refusal()).toContain('Bring back the newer log');
      await openLog(deployment).append(device.userId, 1, [lost]);

      expect((await device.on(await deployment.start()).get('/v1/flows')).items).toHaveLength(2);
    });
  });

  it('does not take an erased stream for a log that has lost events', async () => {
    const all = await deployment.start();
    const device = await all.signUp();
    await device.send(newMove());
    await all.caughtUp();
    await all.stop();
    await device.on(await deployment.start('api')).send(newMove());
    await openLog(deployment).eraseBefore(device.userId, 2);

    await (await deployment.start()).ok('GET', '/health/ready');
  });
});

describe('on an EventStoreDB that others write to', () => {
  const [deployment, neighbour] = [
    freshDeployment('EventStoreDB'),
    freshDeployment('EventStoreDB'),
  ];

  it('a reactor stores the position of its last event, which is the one that start-up checks', async () => {
    await (await deployment.start('api')).signUp('pro');
    await openLog(neighbour).append(randomUUID(), 0, records(0));
    const log = openLog(deployment);
    const react = jest.fn();
    await runUntilEmpty({ name: 'kafka', react }, deployment);

    const [{ position }] = (await drainFeed(log)).events;
    expect(react).toHaveBeenCalledTimes(1);
    expect(await deployment.sql('SELECT position FROM handz.reactor_checkpoints')).toEqual([
      { position },
    ]);
  });

  it('so does a projection, live and rebuilt', async () => {
    const api = await deployment.start('api');
    await api.signUp('pro');
    await openLog(neighbour).append(randomUUID(), 0, records(0));
    await api.admin('POST', '/projections/flows/rebuild');
    const worker = await deployment.start('worker');
    await api.caughtUp();
    await worker.stop();

    const [{ position }] = (await drainFeed(openLog(deployment))).events;
    const stored = await deployment.sql('SELECT DISTINCT position FROM handz_read.checkpoints');
    expect(stored).toEqual([{ position }]);
  });
});

describe('a worker', () => {
  const deployment = freshDeployment();

  it('answers health checks and scrapes, and nothing else', async () => {
    const [api, worker] = [await deployment.start('api'), await deployment.start('worker')];
    const { paths } = await api.ok('GET', '/openapi.json');
    const routes = Object.entries({ ...paths, '/docs': { get: 1 }, '/openapi.json': { get: 1 } });

    const served: string[] = [];
    for (const [path, methods] of routes) {
      for (const method of Object.keys(methods as object)) {
        const { status } = await worker.call(method.toUpperCase(), path, { token: ADMIN_TOKEN });
        if (status !== 404) served.push(`${path} ${status}`);
      }
    }
    expect(served.sort()).toEqual(['/health/live 200', '/health/ready 200', '/metrics 200']);
  });
});
