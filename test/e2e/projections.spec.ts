import { randomUUID } from 'node:crypto';
import { flowsProjection } from '../../projections/flows/flows-projection.js';
import { PROJECTIONS } from '../../projections/projections.js';
import { ADMIN_TOKEN } from '../support/api.js';
import { describeOnBothLogs, freshDeployment } from '../support/deployment.js';
import {
  create,
  edit,
  newFlow,
  newFolder,
  newMove,
  remove,
  restore,
  steps,
} from '../support/ops.js';
import { drill } from '../support/practice-ops.js';
import { emptyReadModels, readModelRows } from '../support/read-model-rows.js';
import { upTo } from '../support/records.js';
import { accept, newLink } from '../support/sharing-ops.js';
import { until } from '../support/until.js';

describeOnBothLogs('projections', (logKind) => {
  const deployment = freshDeployment(logKind);
  const jab = newMove();
  const [first, second] = [newFlow({ nodes: steps(jab) }), newFlow()];
  const history = [jab, first, second, edit(first, 1, { name: 'Edited' })];

  const statusOf = async (node, name) =>
    (await node.admin('GET', '/projections')).items.find((p) => p.name === name);
  const flowNames = async (device) => (await device.get('/v1/flows')).items.map(({ name }) => name);

  /** Not by polling the status route, which on EventStoreDB reads the whole backlog to count it. */
  const hasSwitched = async () =>
    (await deployment.sql("SELECT FROM handz_read.checkpoints WHERE slot = 'rebuild'")).length ===
    0;

  /** Each of these needs another part of the state: totals, a receipt, a tag, an old version. */
  async function expectRightDecisions(device) {
    const { results } = await device.push([
      newFlow(),
      history[3],
      remove(jab, 1),
      edit(first, 1, { notes: 'x' }, { onConflict: 'merge' }),
    ]);

    expect(results).toMatchObject([
      { error: { code: 'FLOW_CAP_REACHED' } },
      { replayed: true, oplogId: 4 },
      { error: { code: 'MOVE_IN_USE' } },
      { resolution: 'merge', oplogId: 5 },
    ]);
  }

  afterEach(() => jest.restoreAllMocks());

  it('are not needed to decide a push, and a read says that they are behind', async () => {
    const node = await deployment.start('api');
    const phone = await node.signUp();
    await phone.push(history);

    // The read waits out its patience, so the rest happens meanwhile.
    const [{ status, body, headers }] = await Promise.all([
      phone.call('GET', '/v1/flows'),
      deployment.start('api').then((other) => expectRightDecisions(phone.on(other))),
    ]);

    expect([status, body.code, headers.get('retry-after')]).toEqual([
      503,
      'READ_MODEL_BEHIND',
      '1',
    ]);
    expect(await statusOf(node, 'flows')).toMatchObject({ status: 'live', version: 1, lag: 5 });
  });

  it('can be emptied under a running node, which decides rightly and fills them again', async () => {
    const node = await deployment.start();
    const phone = await node.signUp();
    const idle = await node.signUp();
    await phone.push(history);
    await idle.send(second);
    await node.caughtUp();

    await emptyReadModels(deployment);

    await expectRightDecisions(phone);
    expect(await Promise.all([phone, idle].map(flowNames))).toEqual([
      ['Edited', 'Counters'],
      ['Counters'],
    ]);
  });

  it('are verified, and mended for one user while paused, after which pushes are decided rightly', async () => {
    const node = await deployment.start();
    const phone = await node.signUp();
    await phone.push(history.slice(0, 3));
    await node.caughtUp();
    await node.admin('POST', '/projections/state/pause');
    await phone.send(history[3]);
    const verify = () => node.admin('GET', '/projections/state/verify');
    await deployment.sql('DELETE FROM handz_read.state_entities');
    expect(await verify()).toMatchObject({ events: 3, behind: 1, differenceCount: 3 });

    await node.admin('POST', `/users/${phone.userId}/projections/state/rebuild`);

    expect(await verify()).toMatchObject({ events: 4, behind: 0, differenceCount: 0 });
    await expectRightDecisions(phone);
    await node.admin('POST', '/projections/state/resume');
    await node.caughtUp();
    expect(await verify()).toMatchObject({ events: 5, differenceCount: 0 });
  });

  it('can be dropped under a running node, and come back', async () => {
    const node = await deployment.start();
    const phone = await node.signUp();
    await phone.push(history);

    await until(() => deployment.sql('DROP SCHEMA handz_read CASCADE'), 'the schema is dropped');
    await node.caughtUp();

    await expectRightDecisions(phone);
  });

  it('rebuild to the same rows as the live run made', async () => {
    const node = await deployment.start();
    const [phone, folder] = [await node.signUp('pro'), newFolder()];
    const target = { userId: phone.userId };
    const notice = { channel: 'general', messageId: 'hello', target, payload: {} };
    const { id: entityId } = await node.admin('POST', '/notices', notice);
    const ops = [
      ...history,
      { opId: randomUUID(), opType: 'ACK_NOTICE', entityType: 'notice', entityId },
      folder,
      edit(first, 1, { name: 'Copy\0' }),
      remove(second, 1),
      remove(folder, 1),
      restore(second, 2),
      drill(second, deployment.clock.now()).set().end().op(),
      create('gameplan', { name: 'Camp' }),
      remove(second, 3),
    ];
    for (const op of ops) {
      await phone.send(op);
      await node.caughtUp();
    }
    const [coach, link] = [await node.signUpVerified('pro'), newLink(first)];
    await coach.push([...history, link]);
    await phone.send(accept((await coach.entity(link)).data.token));
    await node.caughtUp();
    const live = await readModelRows(deployment);
    await emptyReadModels(deployment);

    for (const { name } of PROJECTIONS) await node.admin('POST', `/projections/${name}/rebuild`);
    await node.caughtUp();

    expect(Object.keys(live).filter((table) => live[table].length === 0)).toEqual([]);
    expect(await readModelRows(deployment)).toEqual(live);
  });

  it('rebuild under load, with no failed or partial read', async () => {
    const node = await deployment.start();
    const phone = await node.signUp('pro');
    for (let round = 0; round < 3; round++) await phone.push(upTo(400).map(() => newMove()));
    let rebuilding = true;
    const load = (async () => {
      for (let count = 1; rebuilding || count < 4; count++) {
        expect((await phone.send(newFlow())).status).toBe('applied');
        expect((await phone.get('/v1/flows', { limit: 500 })).items).toHaveLength(count);
      }
    })();

    for (const name of ['state', 'flows', 'state', 'flows']) {
      await node.admin('POST', `/projections/${name}/rebuild`);
      await until(hasSwitched, 'it has switched');
    }
    rebuilding = false;

    await load;
    await node.caughtUp();
  });

  it('take a rebuild asked of an API node, and keep it until a worker runs', async () => {
    const node = await deployment.start('api');
    const rebuild = (name) =>
      node.call('POST', `/v1/admin/projections/${name}/rebuild`, { token: ADMIN_TOKEN });
    await (await node.signUp()).push(history);

    expect([
      (await rebuild('flows')).status,
      (await rebuild('flows')).status,
      (await rebuild('x')).status,
    ]).toEqual([202, 202, 404]);
    expect(await statusOf(node, 'flows')).toMatchObject({ status: 'rebuilding', rebuildLag: 4 });

    await deployment.start('worker');
    await node.caughtUp();
  });

  it.each([0, 2])('rebuild by themselves when their tables are of version %i', async (version) => {
    const old = await deployment.start();
    const phone = await old.signUp();
    await phone.push(history);
    await old.caughtUp();
    await old.stop();
    await deployment.sql(
      "UPDATE handz_read.checkpoints SET version = $1 WHERE name = 'flows'",
      version,
    );
    await deployment.sql('DELETE FROM handz_read.flows_flows');

    const node = await deployment.start();
    await until(async () => (await statusOf(node, 'flows')).version === 1, 'it has switched');

    expect(await flowNames(phone.on(node))).toEqual(['Edited', 'Counters']);
  });

  it('park the stream of an event that throws, leave none of its rows, and go on for others', async () => {
    const node = await deployment.start('api');
    const [unlucky, other] = [await node.signUp('pro'), await node.signUp()];
    await unlucky.push([second, newFlow({ name: 'POISON' }), newFlow({ name: 'After' })]);
    await other.send(second);
    const { apply } = flowsProjection;
    const faulty = jest
      .spyOn(flowsProjection, 'apply')
      .mockImplementation(async (sql, schema, events) => {
        await apply(sql, schema, events);
        if (JSON.stringify(events).includes('POISON')) throw new TypeError('POISON');
      });

    const worker = await deployment.start('worker');
    await node.caughtUp();

    expect((await statusOf(node, 'flows')).parked).toEqual([
      { streamId: unlucky.userId, oplogId: 3, error: 'TypeError' },
    ]);
    expect(
      await deployment.sql(
        'SELECT FROM handz_read.flows_flows WHERE stream_id = $1',
        unlucky.userId,
      ),
    ).toHaveLength(1);
    expect((await unlucky.call('GET', '/v1/flows')).body.code).toBe('READ_MODEL_BEHIND');
    expect((await unlucky.get('/v1/entitlements')).savedFlows).toBe(3);
    expect(await flowNames(other)).toEqual(['Counters']);
    expect(worker.logged.join()).toMatch(/^(?!.*POISON).*stream parked/s);

    faulty.mockRestore();
    await node.admin('POST', '/projections/flows/rebuild');
    await node.caughtUp();
    expect(await flowNames(unlucky)).toEqual(['Counters', 'POISON', 'After']);
  });
});
