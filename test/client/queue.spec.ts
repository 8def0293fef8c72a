import { until } from '../support/until.js';
import { holdNext, phonesOnServer, problem, syncAll, type Phone } from './phone.js';

const gym = phonesOnServer();
const step = (moveId: string) => [{ id: 'n1', moveId }];

describe('saving', () => {
  it('gives back any text, and stores half of a surrogate pair as the server would', async () => {
    const phone = await gym.signedUp();
    const notes = 'nul \0 🥊 مرحبا \r\n\u2028 "quoted" \\';
    const { id } = await phone.client.moves.save({ name: 'Half \ud83e', notes, custom: { a: 1 } });
    const expected = { name: 'Half \ufffd', notes, custom: { a: 1 } };

    expect((await phone.client.moves.get(id.toUpperCase()))?.data).toEqual(expected);
    await phone.sync();
    expect((await phone.client.moves.get(id))?.data).toEqual(expected);
  });

  it("refuses what the server's schemas refuse, and queues nothing", async () => {
    const { client } = await gym.signedUp();
    const loop: Record<string, unknown> = {};
    loop.loop = loop;
    const refusal = (fields) => client.flows.save({ name: 'F', ...fields }).catch((e) => e);

    expect(await refusal({ name: '' })).toMatchObject({ code: 'INVALID_OP', path: 'payload.name' });
    expect(await refusal({ id: 'flow-1' })).toMatchObject({ path: 'id' });
    expect(await refusal({ rootNodeId: 'n9' })).toMatchObject({ path: 'payload.rootNodeId' });
    expect(await refusal({ when: new Date() })).toMatchObject({ path: 'payload.when' });
    expect(await refusal({ count: NaN })).toMatchObject({ path: 'payload.count' });
    expect((await refusal({ loop })).message).toContain('nested more than 32 deep');
    expect((await refusal({ notes: 'x'.repeat(300_000) })).code).toBe('ENTITY_TOO_LARGE');
    expect(await client.queue.get()).toEqual([]);
  });

  it('leaves no draft when its op cannot be stored', async () => {
    const phone = await gym.signedUp();
    const { id } = await phone.client.moves.save({ name: 'Jab' });
    phone.beforeSql = (sql) => {
      if (sql.includes('INTO ops')) throw new Error('database or disk is full');
    };

    await expect(phone.client.moves.save({ id, name: 'Cross' })).rejects.toThrow('disk is full');

    expect(await phone.names()).toEqual(['Jab']);
    expect(phone.status.pendingCount).toBe(1);
  });

  it('refuses to edit what is deleted, and to delete a move that a flow uses', async () => {
    const { moves, flows } = (await gym.signedUp()).client;
    const jab = await moves.save({ name: 'Jab' });
    const { id } = await flows.save({ name: 'Counters', nodes: step(jab.id) });

    await expect(moves.delete(jab.id)).rejects.toMatchObject({ code: 'MOVE_IN_USE' });
    await flows.delete(id);
    await expect(flows.save({ id, name: 'Late' })).rejects.toMatchObject({
      code: 'ENTITY_DELETED',
    });
  });
});

describe('the queue', () => {
  it('coalesces unsent edits, and sends only the fields that changed', async () => {
    const phone = await gym.signedUp();
    const { moves, queue } = phone.client;
    const { id, data } = await moves.save({ name: 'Jab', notes: 'Chin down', tags: ['hands'] });
    await phone.sync();

    await moves.save({ id, ...data, name: 'Lead' });
    await moves.save({ id, name: 'Lead jab', links: undefined });
    const last = await moves.save({ id, notes: null });

    expect(last.draftRevision).toBe(3);
    expect(await queue.get()).toEqual([
      {
        opId: expect.any(String),
        opType: 'UPSERT',
        entityType: 'move',
        entityId: id,
        state: 'queued',
        payload: { name: 'Lead jab', notes: null },
        createdAt: phone.clock.now(),
        attemptCount: 0,
        nextRetryAt: null,
        lastError: null,
        dependsOnOpId: null,
        deviceId: phone.secrets.get('handz.device'),
        userId: phone.userId,
      },
    ]);
  });

  it('never changes an op that may have left, and goes on coalescing behind it', async () => {
    const phone = await gym.signedUp();
    const { id } = await phone.client.moves.save({ name: 'Jab' });
    phone.offline = true;

    for (const notes of ['One', 'Two', 'Three']) {
      await phone.client.sync.now();
      await phone.client.moves.save({ id, notes });
    }

    expect(await phone.client.queue.get()).toMatchObject([
      { state: 'sent', payload: { name: 'Jab' }, lastError: { code: 'UNREACHABLE' } },
      { state: 'queued', payload: { notes: 'Three' } },
    ]);
  });

  it('sends a new move before the earlier flow that came to use it', async () => {
    const phone = await gym.signedUp();
    const { id } = await phone.client.flows.save({ name: 'Counters' });
    const jab = await phone.client.moves.save({ name: 'Jab' });
    await phone.client.flows.save({ id, nodes: step(jab.id) });

    await phone.sync();

    expect(phone.sentOps.map(({ entityType }) => entityType)).toEqual(['flow', 'move', 'flow']);
  });

  it('doubles its wait with each failure, and calls two misses offline', async () => {
    const phone = await gym.signedUp({ automatic: true });
    await phone.idle();
    phone.offline = true;
    await phone.client.moves.save({ name: 'Jab' });
    const states: string[] = [];

    for (let wait = 500, most = 1_000; most <= 8_000; most *= 2) {
      phone.clock.advance(wait);
      const at = await until(() => !phone.status.syncing && phone.status.nextRetryAt, 'it waits');
      wait = at - phone.clock.now();
      expect(wait).toBeGreaterThanOrEqual(most / 2);
      expect(wait).toBeLessThanOrEqual(most);
      states.push(phone.status.connectivity);
    }

    expect(states).toEqual(['degraded', 'offline', 'offline', 'offline']);
  });

  it('waits out Retry-After whatever the app does, until the user says to retry now', async () => {
    const phone = await gym.signedUp({ automatic: true, editDelayMs: 0 });
    await phone.idle();
    phone.intercept = async () => problem(429, 'RATE_LIMITED', { 'retry-after': '40' });
    await phone.client.moves.save({ name: 'Jab' });
    await until(() => !phone.status.syncing && phone.status.nextRetryAt, 'it waits');
    phone.intercept = undefined;
    const calls = phone.calls.length;

    phone.clock.advance(39_000);
    phone.client.sync.foreground();
    phone.client.sync.setConditions({ network: 'wifi' });
    await phone.restart();

    expect(phone.status).toMatchObject({ syncing: false, nextRetryAt: expect.any(Number) });
    expect(phone.calls).toHaveLength(calls);
    await phone.sync();
    expect(await phone.serverNames()).toEqual(['Jab']);
  });

  it('sets aside an op on which the server keeps failing, and pulls meanwhile', async () => {
    const phone = await gym.signedUp();
    const tablet = await phone.another();
    await tablet.client.moves.save({ name: 'From the tablet' });
    await tablet.sync();
    await phone.client.moves.save({ name: 'Poison' });
    await phone.client.moves.save({ name: 'Jab' });
    phone.intercept = async ({ body }, pass) =>
      JSON.stringify(body).includes('Poison') ? problem(500, 'INTERNAL_ERROR') : pass();

    await phone.client.sync.now();
    expect(await phone.names()).toContain('From the tablet');
    for (let tries = 1; tries < 21; tries++) await phone.client.sync.now();

    expect(await phone.serverNames()).toEqual(['From the tablet', 'Jab']);
    expect(await phone.client.setAside.get()).toMatchObject([{ data: { name: 'Poison' } }]);
  });
});

describe('an op that the server rejects', () => {
  let phone: Phone, id: string, opId: string;

  beforeEach(async () => {
    phone = await gym.signedUp();
    const { flows, moves } = phone.client;
    for (const name of ['One', 'Two']) await flows.save({ name });
    ({ id } = await flows.save({ name: 'Over the cap' }));
    const push = holdNext(phone, '/v1/sync/push');
    const syncing = phone.sync();
    await push.reached;
    await flows.save({ id, notes: 'Typed meanwhile' });
    await moves.save({ name: 'Jab' });
    push.release();
    await syncing;
    [{ opId }] = await phone.client.setAside.get();
  });

  const upgrade = () => gym.server.admin('POST', `/users/${phone.userId}/plan`, { plan: 'pro' });

  it('is set aside with its reason and content, blocks its followers, and lets the rest go on', async () => {
    expect(await phone.client.setAside.get()).toMatchObject([
      {
        error: { code: 'FLOW_CAP_REACHED', gate: 'cap' },
        data: { name: 'Over the cap', notes: 'Typed meanwhile' },
        blockedOps: 1,
      },
    ]);
    expect((await phone.client.flows.get(id))?.status).toBe('Sync error');
    expect(phone.status).toMatchObject({
      pendingCount: 0,
      setAsideCount: 1,
      blockingErrors: [{ code: 'FLOW_CAP_REACHED' }],
    });
    expect(await phone.serverNames()).toEqual(['Jab']);
  });

  it.each([
    ['retried', () => phone.client.setAside.retry(opId), 'Over the cap'],
    ['edited', () => phone.client.setAside.edit(opId, { name: 'Edited' }), 'Edited'],
    ['saved again', () => phone.client.flows.save({ id, name: 'Again' }), 'Again'],
  ])('goes through when it is %s after an upgrade', async (_, act, name) => {
    await upgrade();

    await act();
    await phone.sync();

    expect(await phone.client.flows.get(id)).toMatchObject({
      status: 'Saved',
      data: { name, notes: 'Typed meanwhile' },
    });
    expect(phone.status.blockingErrors).toEqual([]);
  });

  it('can be exported, discarded, and imported later', async () => {
    const text = await phone.client.setAside.export(opId);

    await phone.client.setAside.discard(opId);

    expect([await phone.client.flows.get(id), await phone.client.queue.get()]).toEqual([null, []]);
    await phone.client.importJson(text);
    expect((await phone.client.flows.get(id))?.data.notes).toBe('Typed meanwhile');
  });
});

describe('ops that depend on other entities', () => {
  it('go again by themselves once the entity that they name has been accepted', async () => {
    const phone = await gym.signedUp();
    const jab = await phone.client.moves.save({ name: 'Jab', notes: 'x'.repeat(3_000) });
    await phone.client.flows.save({ name: 'Counters', nodes: step(jab.id) });
    phone.intercept = async ({ bytes }, pass) =>
      bytes > 2_000 ? problem(413, 'BODY_TOO_LARGE') : pass();
    await phone.sync();
    const codes = (await phone.client.setAside.get()).map(({ error }) => error.code);
    expect(codes).toEqual(['BODY_TOO_LARGE', 'REFERENCE_MISSING']);

    await phone.client.moves.save({ id: jab.id, notes: 'Shorter' });
    await phone.sync();

    expect(await phone.serverNames('flow')).toEqual(['Counters']);
    expect(phone.status.setAsideCount).toBe(0);
  });

  it('bring a move back into view when the server refuses its deletion', async () => {
    const phone = await gym.signedUp();
    const tablet = await phone.another();
    const jab = await phone.client.moves.save({ name: 'Jab' });
    await syncAll(phone, tablet);
    await tablet.client.flows.save({ name: 'Counters', nodes: step(jab.id) });

    await phone.client.moves.delete(jab.id);
    await syncAll(tablet, phone);

    expect(await phone.client.moves.list()).toMatchObject([{ status: 'Sync error' }]);
    expect(await phone.client.setAside.get()).toMatchObject([{ error: { code: 'MOVE_IN_USE' } }]);
  });
});
