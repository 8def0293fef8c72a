import { randomUUID } from 'node:crypto';
import { SnapshotLoader } from '../../projections/state/snapshot-loader.js';
import { describeOnBothLogs, sharedDeployment } from '../support/deployment.js';
import {
  create,
  edit,
  follow,
  newFlow,
  newFolder,
  newMove,
  op,
  remove,
  steps,
} from '../support/ops.js';
import { upTo } from '../support/records.js';
import { fold } from '../support/replica.js';

describeOnBothLogs('pushing', (logKind) => {
  const deployment = sharedDeployment(logKind);
  let node, phone, tablet;

  beforeAll(async () => {
    node = await deployment.start();
  });

  beforeEach(async () => {
    phone = await node.signUp();
    tablet = await node.logIn(phone);
  });

  it('makes one event of each op, which another device then pulls', async () => {
    const jab = newMove();
    const flow = newFlow({ nodes: steps(jab) });

    const { results, head } = await phone.push([jab, flow]);

    expect(results).toEqual([
      { opId: jab.opId, status: 'applied', oplogId: 1, revision: 1 },
      { opId: flow.opId, status: 'applied', oplogId: 2, revision: 1 },
    ]);
    const page = await tablet.pull();
    expect(page).toMatchObject({ hasMore: false, head });
    expect(page.events[1]).toEqual({
      oplogId: 2,
      eventId: expect.any(String),
      type: 'UPSERT',
      opId: flow.opId,
      deviceId: phone.id,
      recordedAt: new Date(deployment.clock.now()).toISOString(),
      changes: [{ entityType: 'flow', entityId: flow.entityId, revision: 1, data: flow.payload }],
    });
  });

  it('answers an empty push with the head', async () => {
    await phone.send(newMove());

    expect(await tablet.push([])).toMatchObject({ results: [], head: { oplogId: 1 } });
  });

  it('stores a resent op once and repeats its result, after the stream has moved on', async () => {
    const jab = newMove();
    const first = await phone.send(jab);
    await tablet.send(edit(jab, 1, { name: 'Lead jab' }));
    await node.caughtUp();
    const otherNode = await deployment.start('api');

    expect(await phone.on(otherNode).send(jab)).toEqual({ ...first, replayed: true });
    expect((await phone.pull()).head.oplogId).toBe(2);
    await otherNode.stop();
  });

  it('stores an op once when it is sent many times at once', async () => {
    const jab = newMove();

    const results = await Promise.all(upTo(10).map(() => phone.send(jab)));

    expect(results.filter((result) => !result.replayed)).toHaveLength(1);
    expect((await phone.pull()).events).toHaveLength(1);
  });

  it('refuses an op id that comes back with other content', async () => {
    const jab = newMove();
    await phone.send(jab);

    const result = await phone.send({ ...jab, payload: { name: 'Cross' } });

    expect(result).toMatchObject({ status: 'rejected', error: { code: 'OP_ID_REUSED' } });
    expect((await phone.entity(jab)).data.name).toBe('Jab');
  });

  it('rejects each op that can never succeed alone, and applies those behind it', async () => {
    const nameless = create('move', {});
    const ops = [
      null,
      { opId: 'one' },
      op('EXPLODE', newMove()),
      create('spaceship', {}),
      nameless,
      follow(nameless, { name: 'Hook' }),
      newMove(),
    ];

    const { results } = await phone.push(ops);

    expect(results.map(({ status, error }) => [status, error?.code, error?.path])).toEqual([
      ['rejected', 'INVALID_OP', undefined],
      ['rejected', 'INVALID_OP', 'opId'],
      ['rejected', 'UNSUPPORTED_OP', 'opType'],
      ['rejected', 'UNSUPPORTED_OP', 'entityType'],
      ['rejected', 'INVALID_OP', 'payload.name'],
      ['blocked', 'DEPENDENCY_NOT_APPLIED', 'dependsOnOpId'],
      ['applied', undefined, undefined],
    ]);
  });

  it('keeps both versions when two devices edit one flow apart', async () => {
    const flow = newFlow();
    await phone.send(flow);
    await phone.send(edit(flow, 1, { notes: 'from the phone' }));

    const result = await tablet.send(edit(flow, 1, { notes: 'from the tablet' }));

    expect(result).toMatchObject({ status: 'conflict', resolution: 'copy', revision: 2 });
    const held = fold((await phone.pullAll()).events);
    const flows = Object.fromEntries(held.live('flow').map((c) => [c.entityId, c.data]));
    expect(flows).toEqual({
      [flow.entityId]: { ...flow.payload, notes: 'from the phone' },
      [result.copyId]: { ...flow.payload, notes: 'from the tablet', conflictOf: flow.entityId },
    });
    expect(held.live('conflict')).toMatchObject([{ entityId: result.conflictId }]);
  });

  it('shows an offline edit of a deleted flow as a conflict, and revives nothing', async () => {
    const flow = newFlow();
    await phone.push([flow, remove(flow, 1)]);

    const result = await tablet.send(edit(flow, 1, { notes: 'still good' }));

    expect(result).toMatchObject({ status: 'conflict', resolution: 'copy' });
    expect((await phone.entity(flow)).data).toBeNull();
    expect((await phone.entity({ ...flow, entityId: result.copyId })).data.notes).toBe(
      'still good',
    );
  });

  it('falls back to a copy when two valid edits merge into an invalid flow', async () => {
    const jab = newMove();
    const flow = newFlow({ nodes: steps(jab, jab) });
    await phone.push([jab, flow, edit(flow, 1, { nodes: steps(jab) })]);
    const edges = [{ id: 'e', from: 'n0', to: 'n1' }];

    const result = await tablet.send(edit(flow, 1, { edges }, { onConflict: 'merge' }));

    expect(result).toMatchObject({ status: 'conflict', resolution: 'copy' });
    expect((await phone.entity(flow)).data.edges).toEqual([]);
  });

  it('continues a chain that merged, over later pushes and from the stored rows', async () => {
    const folder = newFolder({ colour: 'red' });
    await phone.push([folder, edit(folder, 1, { colour: 'blue' })]);
    const first = edit(folder, 1, { name: 'Fight camp' });
    await tablet.send(first);
    await node.caughtUp();

    const second = await tablet.send(follow(first, { name: 'Title camp', colour: 'red' }));

    expect(second).toMatchObject({ status: 'applied', revision: 4 });
    expect((await phone.entity(folder)).data).toEqual({ name: 'Title camp', colour: 'blue' });
  });

  it('gives back any text exactly, in a pull and through every read model', async () => {
    const text = 'nul\0 \r\n\u2028 "q" \\u0000 {a,b} %_ 🥊 e\u0301 مرحبا';
    const flow = newFlow({ name: text, notes: text, [text]: [text] });
    await phone.send(flow);
    await node.caughtUp();

    const compact = await tablet.pull({ mode: 'compact' });
    expect((await tablet.pull()).events[0].changes[0].data).toEqual(flow.payload);
    expect(compact.events[0].changes[0].data).toEqual(flow.payload);
    expect((await tablet.entity(flow)).data).toEqual(flow.payload);
    expect(await tablet.get(`/v1/flows/${flow.entityId}`)).toMatchObject(flow.payload);
    expect((await tablet.get('/v1/flows', { q: 'NUL\0' })).items).toMatchObject([{ name: text }]);
    expect((await tablet.get('/v1/entitlements')).savedFlows).toBe(1);
  });

  it('splits a push that is too large for one append, and keeps its order', async () => {
    const moves = upTo(12).map(() => newMove({ notes: 'é'.repeat(120_000) }));

    const { results } = await phone.push([...moves, ...upTo(488).map(() => newMove())]);

    expect(results.map((result) => result.oplogId)).toEqual(upTo(500));
    expect((await tablet.pullAll()).events.map((event) => event.oplogId)).toEqual(upTo(500));
  });

  it('keeps users apart, even when they choose the same ids', async () => {
    const stranger = await node.signUp();
    const jab = newMove();
    await phone.send(jab);

    expect((await stranger.call('GET', `/v1/entities/move/${jab.entityId}`)).status).toBe(404);
    expect(await stranger.send({ ...jab, payload: { name: 'Teep' } })).toMatchObject({
      status: 'applied',
      oplogId: 1,
    });
    expect((await phone.entity(jab)).data.name).toBe('Jab');
  });

  describe('with `seen`', () => {
    it('accepts any mark that this log gave out', async () => {
      const marks = [(await phone.push([])).head.mark, (await phone.push([newMove()])).head.mark];
      await phone.push([newMove(), newMove()]);
      await node.caughtUp();

      for (const seen of marks) {
        expect((await tablet.push([newMove()], { seen })).results[0].status).toBe('applied');
      }
    });

    it.each([1, 2, 9])(
      'applies nothing when the log lacks the event seen at %i',
      async (oplogId) => {
        await phone.push([newMove(), newMove()]);
        const json = { ops: [newMove()], seen: `${oplogId}.${randomUUID()}` };

        const { status, body } = await tablet.call('POST', '/v1/sync/push', { json });

        expect([status, body.code]).toEqual([409, 'CURSOR_RESET']);
        expect((await phone.pull()).head.oplogId).toBe(2);
      },
    );
  });

  describe('atomically', () => {
    it('applies nothing when one op is rejected, and decides afresh when it is resent', async () => {
      const [jab, cross] = [newMove(), newMove()];

      const failed = await phone.push([jab, create('move', {}), cross], { atomic: true });
      const resent = await phone.push([jab, cross], { atomic: true });

      expect(failed.results.map(({ status }) => status)).toEqual([
        'blocked',
        'rejected',
        'blocked',
      ]);
      expect(failed.head.oplogId).toBe(0);
      expect(resent.results.map(({ oplogId }) => oplogId)).toEqual([1, 2]);
    });

    it('refuses one that does not fit one append', async () => {
      const moves = upTo(5).map(() => newMove({ notes: 'x'.repeat(250_000) }));

      const { results, head } = await phone.push(moves, { atomic: true });

      expect(results[3]).toMatchObject({ status: 'rejected', error: { code: 'ENTITY_TOO_LARGE' } });
      expect(head.oplogId).toBe(0);
    });

    it.each([{}, { mode: 'compact' }, { mode: 'compact', order: 'newest' }, { groups: 'library' }])(
      'never ends a page of %j inside one',
      async (query) => {
        await phone.push(
          upTo(3).map(() => newMove()),
          { atomic: true },
        );
        await phone.push(
          upTo(3).map(() => newMove()),
          { atomic: true },
        );
        await node.caughtUp();

        const first = await tablet.pull({ ...query, limit: 1 });
        const second = await tablet.pull({ ...query, limit: 2, cursor: first.cursor });

        expect([first.events.length, second.events.length]).toEqual([3, 3]);
      },
    );
  });
});

describeOnBothLogs('the cost of a push', (logKind) => {
  const deployment = sharedDeployment(logKind);

  afterEach(() => jest.restoreAllMocks());

  it('loads all that a push names in a few rounds, and leaves the catalog alone', async () => {
    const [api, worker] = [await deployment.start('api'), await deployment.start('worker')];
    const phone = await api.signUp();
    const moves = upTo(300).map(() => newMove());
    const chain = [newFlow()];
    for (const n of upTo(30))
      chain.push(follow(chain.at(-1), { nodes: steps(...moves.slice(0, 10 * n)) }));
    await phone.push([...moves, chain[0]]);
    await api.caughtUp();
    // A worker loads snapshots too, as for the language of a mail.
    await worker.stop();
    const loads = jest.spyOn(SnapshotLoader.prototype, 'load');

    const { results } = await phone.push([
      ...chain.slice(1),
      edit(chain[0], 30, { name: 'Stale' }),
    ]);

    expect(results.map(({ status }) => status)).toEqual([...Array(30).fill('applied'), 'conflict']);
    expect(loads.mock.calls.map(([streamId]) => streamId)).toEqual([phone.userId, phone.userId]);
  });
});
