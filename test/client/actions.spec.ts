import { randomUUID } from 'node:crypto';
import { contextOf, oncePerClient } from '../../client/src/context-of.js';
import { actionState, queueAction, sendAction } from '../../client/src/queue/actions.js';
import { readCollection } from '../../client/src/screens/read-collection.js';
import { Records, THIS_DEVICE } from '../../client/src/store/records.js';
import { backUp } from './back-up.js';
import { Phone, phonesOnServer } from './phone.js';

const gym = phonesOnServer();

const at = '2030-03-01T12:00:00Z';
const items = [{ title: 'Jab', path: [], sets: 1, setSeconds: 60, restSeconds: 0 }];
const END = { kind: 'end', at, status: 'interrupted' };

const queue = (phone: Phone, request) =>
  contextOf(phone.client).change((tx, workspace) => queueAction(tx, workspace, request));
const stateOf = async (phone: Phone, opId: string) =>
  (await contextOf(phone.client).read((sql) => actionState(sql, phone.userId, opId))).state;
const shown = (phone: Phone, id: string) =>
  readCollection<{ status: string }>(contextOf(phone.client), 'practiceSession').get(id);
const logged = async (phone: Phone) =>
  (await phone.events()).flatMap(({ detail }) => detail?.entries ?? []).map(({ kind }) => kind);

/** Queues the start of a session, behind its flow. `add` queues an entry behind that. */
async function practise(phone: Phone, flowId: string) {
  const session = { entityType: 'practiceSession', entityId: randomUUID() };
  const append = (entry, dependsOn, optimistic?) =>
    queue(phone, {
      ...session,
      opType: 'APPEND_LOG',
      payload: { entries: [entry] },
      dependsOn,
      optimistic,
    });
  const flow = { entityType: 'flow', entityId: flowId };
  const opId = await append({ kind: 'start', at, flowId, items }, flow, { status: 'begun here' });
  const add = (entry = END, optimistic?) => append(entry, session, optimistic);
  return { id: session.entityId, opId, add };
}

async function withFlow() {
  const phone = await gym.signedUp();
  return { phone, flow: await phone.client.flows.save({ name: 'Counters' }) };
}

/** A whole session on a third flow, which the Free plan refuses. */
async function behindRefusedFlow() {
  const { phone, flow: first } = await withFlow();
  await phone.client.flows.save({ name: 'Second' });
  const third = await phone.client.flows.save({ name: 'Third' });
  const session = await practise(phone, third.id);
  await session.add();
  await phone.sync();
  const states = (await phone.client.queue.get()).map(({ state }) => state);
  expect(states).toEqual(['rejected', 'blocked', 'blocked']);
  const [refused] = await phone.client.setAside.get();
  return { phone, first, third, session, refused };
}

describe('a queued action', () => {
  it('shows at once, outlives a crash and a logout, and is sent in order and whole', async () => {
    const { phone, flow } = await withFlow();
    phone.offline = true;
    const session = await practise(phone, flow.id);
    const last = await session.add();
    await phone.crash();
    expect(await phone.client.account.logOut()).toEqual({ unsentOps: 3 });
    phone.offline = false;
    await phone.logIn();
    expect(await shown(phone, session.id)).toMatchObject({ data: { status: 'begun here' } });

    expect(await sendAction(contextOf(phone.client), last)).toEqual({ state: 'settled' });

    expect(await logged(phone)).toEqual(['start', 'end']);
    expect(await shown(phone, session.id)).toMatchObject({ status: 'Saved', revision: 2 });
  });

  it("follows its flow's op when later edits replace that", async () => {
    const { phone, flow } = await withFlow();
    await practise(phone, flow.id);

    await phone.client.flows.save({ id: flow.id, name: 'Renamed' });
    await phone.sync();

    const [saved, started, ...rest] = phone.sentOps;
    expect([started.dependsOnOpId, rest]).toEqual([saved.opId, []]);
    expect(await logged(phone)).toEqual(['start']);
  });

  it.each([
    ['retried', ({ phone, refused }) => phone.client.setAside.retry(refused.opId)],
    ['saved again', ({ phone, third }) => phone.client.flows.save({ id: third.id, name: 'New' })],
  ])('waits for a refused flow, and goes when that is %s', async (_, cure) => {
    const story = await behindRefusedFlow();
    await story.phone.client.flows.delete(story.first.id);

    await cure(story);
    await story.phone.sync();

    expect(await logged(story.phone)).toEqual(['start', 'end']);
    expect(await story.phone.client.queue.get()).toEqual([]);
  });

  it('is not discarded with its flow, but refused in its own right', async () => {
    const { phone, session, refused } = await behindRefusedFlow();

    await phone.client.setAside.discard(refused.opId);
    await phone.sync();

    expect(await phone.client.setAside.get()).toMatchObject([
      { opId: session.opId, error: { code: 'REFERENCE_MISSING' }, blockedOps: 1 },
    ]);
    expect(await shown(phone, session.id)).toMatchObject({ status: 'Sync error' });
  });

  it("gives way to the server's version once refused, and holds back its chain", async () => {
    const { phone, flow } = await withFlow();
    const session = await practise(phone, flow.id);
    await session.add();
    const again = await session.add(END, { status: 'ended twice' });

    const outcome = await sendAction(contextOf(phone.client), again);

    expect(outcome).toMatchObject({ state: 'rejected', error: { code: 'SESSION_ENDED' } });
    expect((await shown(phone, session.id)).data.status).toBe('interrupted');
    expect(await stateOf(phone, await session.add())).toBe('blocked');
    await phone.client.setAside.discard(again);
    expect(await phone.client.queue.get()).toEqual([]);
  });

  it('completes a session that a restored server had lost', async () => {
    const { phone, flow } = await withFlow();
    await phone.sync();
    const restore = await backUp(gym.deployment);
    const session = await practise(phone, flow.id);
    await phone.sync();
    await session.add();

    await restore(phone);
    await phone.sync();

    const types = (await phone.events()).map(({ type }) => type);
    expect(types).toEqual(['UPSERT', 'RECOVER', 'APPEND_LOG']);
    expect(await shown(phone, session.id)).toMatchObject({
      status: 'Saved',
      data: { status: 'interrupted' },
    });
  });

  it('travels in an export, and happens once however many devices send it', async () => {
    const { phone, flow } = await withFlow();
    await (await practise(phone, flow.id)).add();
    const tablet = await phone.another();
    const file = await phone.client.exportJson({ unsentOnly: true });

    await tablet.client.importJson(file);
    await tablet.client.importJson(file);

    expect(await logged(await tablet.sync())).toEqual(['start', 'end']);
    expect(await logged(await phone.sync())).toEqual(['start', 'end']);
  });

  it.each([[null], [{ opType: 'RECOVER' }], [{ opId: 7 }], [{ payload: [] }]])(
    'is refused in an import as %j, and nothing is imported',
    async (change) => {
      const { phone, flow } = await withFlow();
      await practise(phone, flow.id);
      const file = JSON.parse(await phone.client.exportJson());
      file.actions = [change && { ...file.actions[0], ...change }];
      const tablet = await phone.another();

      const importing = tablet.client.importJson(JSON.stringify(file));

      await expect(importing).rejects.toMatchObject({ code: 'INVALID_IMPORT', path: 'actions[0]' });
      expect(await tablet.client.queue.get()).toEqual([]);
    },
  );
});

describe('a feature', () => {
  it('has its unsent records sealed by a logout, and the rest cleared', async () => {
    const phone = await gym.signedUp();
    const [context, userId, notes] = [contextOf(phone.client), phone.userId, new Records('note')];
    const keys = async (owner) =>
      (await context.read((sql) => notes.list(sql, owner))).map(({ key }) => key);
    const cleared = [];
    context.device.hooks.afterClear.add(async (id) => cleared.push(id));
    await context.change(async (tx) => {
      await notes.put(tx, userId, 'cached', 1);
      await notes.put(tx, userId, 'unsent', 2, { unsent: true });
      await notes.put(tx, THIS_DEVICE, 'device', 3);
    });

    expect(await phone.client.account.logOut()).toEqual({ unsentOps: 1 });
    expect(await keys(userId)).toEqual(['unsent']);

    await phone.client.account.discardSealed(userId);
    expect([await keys(userId), await keys(THIS_DEVICE)]).toEqual([[], ['device']]);
    expect(cleared).toEqual([userId, userId]);
  });

  it('is made once, and has what it queues after a sync sent by that sync', async () => {
    const { phone, flow } = await withFlow();
    const create = oncePerClient(({ device }) =>
      device.hooks.afterSync.add(() => practise(phone, flow.id)),
    );
    create(phone.client);
    create(phone.client);

    expect(await logged(await phone.sync())).toEqual(['start']);
  });
});
