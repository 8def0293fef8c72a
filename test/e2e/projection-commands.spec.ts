import { randomUUID } from 'node:crypto';
import { Leases } from '../../infra/postgres/leases.js';
import { flowsProjection } from '../../projections/flows/flows-projection.js';
import { PROJECTIONS } from '../../projections/projections.js';
import {
  slotsOf,
  switchIfAbandoned,
  switchToRebuilt,
} from '../../projections/runtime/projection-tables.js';
import { SCHEMAS } from '../../src/openapi/named-schemas.js';
import { ADMIN_TOKEN } from '../support/api.js';
import { sharedDeployment } from '../support/deployment.js';
import { handz } from '../support/handz-command.js';
import { create, edit, newFlow, newFolder, newMove, remove } from '../support/ops.js';
import { drill } from '../support/practice-ops.js';
import { readModelRows } from '../support/read-model-rows.js';
import { upTo } from '../support/records.js';
import { spawnHandz } from '../support/server-process.js';
import { until } from '../support/until.js';

const deployment = sharedDeployment();
const [kept, gone] = [newFlow({ name: 'Kept' }), newFlow()];
let node, worker, phone, busy, late;

beforeAll(async () => {
  [node, worker] = [await deployment.start('api'), await deployment.start('worker')];
  [phone, busy, late] = await Promise.all(upTo(3).map(() => node.signUp('pro')));
  await phone.push([kept, gone, newFolder(), create('gameplan', { name: 'Camp' })]);
  await phone.push([drill(gone, deployment.clock.now()).set().end().op(), remove(gone, 1)]);
  for (let round = 0; round < 5; round++) await busy.push(upTo(500).map(() => newMove()));
  await late.send(newFlow({ name: 'Late' }));
  await node.caughtUp();
});

afterEach(() => jest.restoreAllMocks());

const run = (...args) => handz(node, ['projections', ...args]);
const flows = () => node.admin('GET', '/projections/flows');
const flowNames = async (device) => (await device.get('/v1/flows')).items.map(({ name }) => name);

async function verify(...args) {
  const { code, stdout } = await run('verify', '--json', ...args);
  return { code, ...JSON.parse(stdout).items[0] };
}

/** Stops the worker once the tables being rebuilt hold one page of the feed. */
async function stopWorkerMidRebuild(start) {
  const { apply } = flowsProjection;
  const stopped = new Promise((resolve) => {
    jest.spyOn(flowsProjection, 'apply').mockImplementation((sql, schema, events) => {
      if (schema === 'handz_rebuild') resolve(worker.stop());
      return apply(sql, schema, events);
    });
  });
  await start();
  await stopped;
  jest.restoreAllMocks();
}

describe('verify', () => {
  it('finds no difference in any projection while a user writes', async () => {
    let writing = true;
    const load = (async () => {
      while (writing) await busy.send(newFlow());
    })();

    const { code, stdout } = await run('verify').finally(() => (writing = false));

    await load;
    expect(stdout.match(/^\w+(?=: no row differs \(streams: 3,)/gm)).toEqual(
      PROJECTIONS.map(({ name }) => name),
    );
    expect(code).toBe(0);
  });

  it("reports changed, missing and extra rows, which rebuilding one user mends in that user's rows alone", async () => {
    await node.caughtUp();
    const sound = await readModelRows(deployment);
    const stranger = randomUUID();
    await deployment.sql(
      "UPDATE handz_read.flows_flows SET search = 'x' WHERE flow_id = $1",
      kept.entityId,
    );
    await deployment.sql('UPDATE handz_read.flows_folders SET stream_id = $1', stranger);

    const found = await verify('flows');

    expect([found.code, found.differenceCount]).toEqual([1, 3]);
    expect(found.differences).toContainEqual({
      table: 'flows_flows',
      streamId: phone.userId,
      kind: 'changed',
      key: { flow_id: kept.entityId },
      live: { search: 'x' },
      replayed: { search: 'kept' },
    });
    expect((await run('rebuild', '--all', '--user', phone.email)).code).toBe(0);
    expect((await verify('flows')).differences).toMatchObject([
      { kind: 'extra', streamId: stranger },
    ]);
    expect((await verify('flows', '--user', phone.userId)).code).toBe(0);
    expect(await run('rebuild', 'flows')).toMatchObject({ code: 0, stdout: 'Rebuilt flows.\n' });
    expect(await readModelRows(deployment)).toEqual(sound);
  });

  it('goes through many users in pages, and finds one whose rows are all gone', async () => {
    await deployment.sql(
      `INSERT INTO handz_read.flows_streams SELECT gen_random_uuid(), 1, gen_random_uuid(), 'ok'
       FROM generate_series(1, 250)`,
    );
    for (const table of ['flows_streams', 'flows_flows'])
      await deployment.sql(`DELETE FROM handz_read.${table} WHERE stream_id = $1`, late.userId);

    const page = await node.admin('GET', '/projections/flows/verify');

    expect(SCHEMAS.get('Verification').parse(page)).toEqual({ ...page, next: expect.any(String) });
    expect(await verify('flows')).toMatchObject({ differenceCount: 251, behind: 1 });
    await run('rebuild', 'flows');
  });
});

it("rebuilds one user's rows while that user writes and reads", async () => {
  const before = (await flowNames(phone)).length;
  let rebuilding = true;
  const load = (async () => {
    for (let count = 1; rebuilding; count++) {
      await phone.send(newFlow());
      expect((await phone.get('/v1/flows', { limit: 500 })).items).toHaveLength(before + count);
    }
  })();

  for (let round = 0; round < 3; round++) await run('rebuild', '--all', '--user', phone.userId);
  rebuilding = false;

  await load;
  expect((await run('verify', '--user', phone.userId)).code).toBe(0);
});

it('holds a paused projection still, while the others go on, until it is resumed', async () => {
  await node.caughtUp();
  expect((await run('pause', 'flows')).stdout).toBe('flows is paused.\n');

  await late.send(newFlow({ name: 'Meanwhile' }));

  expect((await late.get('/v1/entitlements')).savedFlows).toBe(2);
  expect(await run('rebuild', 'flows')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('paused'),
  });
  expect((await run('list')).stdout).toMatch(/flows +1 +paused +1 +0 +0 of/);
  await run('resume', 'flows');
  await node.caughtUp();
  expect(await flowNames(late)).toEqual(['Late', 'Meanwhile']);
});

it('lists a parked stream, and takes it up again once the cause is gone', async () => {
  const { apply } = flowsProjection;
  const faulty = jest.spyOn(flowsProjection, 'apply').mockImplementation((sql, schema, events) => {
    if (JSON.stringify(events).includes('POISON')) throw new TypeError('POISON');
    return apply(sql, schema, events);
  });
  const { oplogId } = await phone.send(edit(kept, 1, { name: 'POISON' }));
  await node.caughtUp();

  expect((await run('parked', 'flows')).stdout).toMatch(
    new RegExp(`${phone.userId} +${oplogId} +TypeError`),
  );
  expect((await run('rebuild', 'flows', '--user', phone.userId)).stderr).toContain(
    `Event ${oplogId} fails`,
  );

  faulty.mockRestore();
  expect((await run('retry', 'flows')).stdout).toBe('Streams to be tried again: 1.\n');
  expect(await flowNames(phone)).toContain('POISON');
});

describe('a switch', () => {
  const someoneWaitsFor = (table) =>
    until(async () => {
      const text = `SELECT FROM pg_locks WHERE relation = $1::text::regclass AND NOT granted
                    AND database = (SELECT oid FROM pg_database WHERE datname = current_database())`;
      return (await deployment.sql(text, table)).length > 0;
    }, `someone waits for ${table}`);

  it('waits for a long reader of the live tables, and keeps them current meanwhile', async () => {
    const { generation } = await flows();
    const logged = worker.logged.length;

    await deployment.database.transaction(async (sql) => {
      await sql.rows({ text: 'LOCK handz_read.flows_flows IN ACCESS SHARE MODE' });
      await run('rebuild', 'flows', '--detach');
      await someoneWaitsFor('handz_read.flows_flows');
      await phone.send(newFlow({ name: 'Held up' }));
      expect(await flowNames(phone)).toContain('Held up');
    });

    await until(async () => (await flows()).generation !== generation, 'it has switched');
    expect(worker.logged.slice(logged).join()).not.toContain('job failed');
  });

  it('goes on after Ctrl-C, which names the projections that were not started', async () => {
    const { generation } = await flows();
    const env = { HANDZ_URL: node.url, HANDZ_API_KEY: ADMIN_TOKEN };

    await deployment.database.transaction(async (sql) => {
      await sql.rows({ text: 'LOCK handz_read.flows_flows IN ACCESS SHARE MODE' });
      const args = ['projections', 'rebuild', 'flows', 'history', 'notices'];
      const { child, exited } = spawnHandz(args, env);
      deployment.onDispose(async () => child.kill());
      await someoneWaitsFor('handz_read.flows_flows');
      child.kill('SIGINT');

      expect((await exited).stderr).toContain('Not started: history, notices.');
    });

    await until(async () => (await flows()).generation !== generation, 'it has switched');
  });

  it('to unfinished tables gives no partial answer to a read that had already begun', async () => {
    const whole = await flowNames(late);
    await run('pause', 'flows');
    await run('rebuild', 'flows', '--detach');
    let reading;

    await deployment.database.transaction(async (sql) => {
      await sql.rows({ text: 'LOCK handz_read.flows_flows' });
      reading = flowNames(late);
      await someoneWaitsFor('handz_read.flows_flows');
      await sql.rows({
        text: `UPDATE handz_read.checkpoints SET version = 0, paused = false
               WHERE name = 'flows' AND slot = 'live'`,
      });
      await switchIfAbandoned({ transaction: (work) => work(sql) }, flowsProjection);
    });

    expect(await reading).toEqual(whole);
    await node.caughtUp();
  });
});

describe('a rebuild', () => {
  it('shows its rate and the time left, and goes on from its checkpoint under the next worker', async () => {
    await stopWorkerMidRebuild(() => run('rebuild', 'flows', '--detach'));

    const halfway = await flows();
    const heads = await Promise.all([phone, busy, late].map((it) => it.get('/v1/sync/summary')));
    const total = heads.reduce((sum, { head }) => sum + head.oplogId, 0);
    expect(SCHEMAS.get('Projection').parse(halfway).rebuild).toMatchObject({
      applied: 1_000,
      total,
    });
    expect((await run('list')).stdout).toMatch(
      /1,000 of [\d,]+ events, [\d,]+ a second, \d+ s left/,
    );

    const apply = jest.spyOn(flowsProjection, 'apply');
    worker = await deployment.start('worker');
    await until(
      async () => (await flows()).generation === halfway.rebuild.generation,
      'it has switched',
    );
    expect(apply.mock.calls.flatMap(([, , events]) => events)).toHaveLength(total - 1_000);
  });

  it('can be cancelled, which keeps the live tables, and is not taken for the next one', async () => {
    const { generation } = await flows();
    await stopWorkerMidRebuild(() => run('rebuild', 'flows', '--detach'));
    const { live, rebuild } = await slotsOf(deployment.database, flowsProjection);

    await run('rebuild', 'flows', '--cancel');
    expect(
      await deployment.sql("SELECT FROM pg_tables WHERE schemaname = 'handz_rebuild'"),
    ).toEqual([]);
    await run('rebuild', 'flows', '--detach');
    await switchToRebuilt(deployment.database, flowsProjection, rebuild, live.position);
    await run('rebuild', 'flows', '--cancel');

    expect(await flows()).toMatchObject({ status: 'live', generation, rebuild: null });
  });

  it("for a new version leaves the old tables to the old release's worker, and serves reads without one", async () => {
    await deployment.sql("UPDATE handz_read.checkpoints SET version = 0 WHERE name = 'flows'");
    const oldWorker = new Leases(deployment.database);
    await until(() => oldWorker.hold('projection:flows:0'), 'the lease is held');
    await stopWorkerMidRebuild(async () => (worker = await deployment.start('worker')));
    await oldWorker.close();
    expect(await flows()).toMatchObject({ version: 0, rebuild: { cancellable: false } });
    expect((await run('rebuild', 'flows', '--cancel')).stderr).toContain('PROJECTION_STATE');

    // The feed never gets past this user's last events, as in a log that takes hours.
    for (let round = 0; round < 3; round++) await busy.push(upTo(500).map(() => newMove()));
    await late.send(newFlow({ name: 'During' }));
    await deployment.sql(
      `CREATE FUNCTION stall() RETURNS trigger LANGUAGE plpgsql AS
         'BEGIN RETURN CASE WHEN new.applied > 2000 THEN NULL ELSE new END; END';
       CREATE TRIGGER stall BEFORE UPDATE ON handz_read.checkpoints FOR EACH ROW
         WHEN (new.name = 'flows' AND new.version = 1) EXECUTE FUNCTION stall()`,
    );
    worker = await deployment.start('worker');

    expect(await until(() => flowNames(late), 'it answers')).toEqual([
      'Late',
      'Meanwhile',
      'During',
    ]);
    expect(await flows()).toMatchObject({ version: 1, status: 'rebuilding' });
    await deployment.sql('DROP FUNCTION stall CASCADE');
    await node.caughtUp();
    expect((await verify('flows')).code).toBe(0);
  });
});
