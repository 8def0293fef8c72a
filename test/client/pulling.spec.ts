import { until } from '../support/until.js';
import { follow, holdNext, phonesOnServer, syncAll, type Phone } from './phone.js';

const gym = phonesOnServer();
const PULL = '/v1/sync/pull';
const pulls = (phone: Phone) => phone.calls.filter(({ path }) => path === PULL).map((c) => c.query);
const shows = (phone: Phone, names: string[]) =>
  until(async () => (await phone.names()).join() === names.join(), `it shows ${names}`, 10_000);

async function saveAndSync(phone: Phone, ...names: string[]) {
  for (const name of names) await phone.client.moves.save({ name });
  return phone.sync();
}

describe('a first sync', () => {
  let phone: Phone;

  beforeEach(async () => {
    phone = await gym.signedUp();
    await phone.client.settings.save({ haptics: false });
    await saveAndSync(phone, 'A', 'B', 'C', 'D', 'E');
    await gym.server.caughtUp();
  });

  it('is compact, goes group by group, and reports its progress', async () => {
    const tablet = await phone.another({ pageSize: 2 });
    const { seen } = follow(tablet.client.sync.status);

    await tablet.sync();

    const groups = pulls(tablet).map(({ mode, groups }) => `${mode} ${groups}`);
    expect([...new Set(groups)]).toEqual([
      ...['account', 'library', 'practice', 'inbox'].map((group) => `compact ${group}`),
      'events undefined',
    ]);
    const progress = seen.flatMap(({ progress: p }) => (p ? `${p.received}/${p.total}` : []));
    expect([...new Set(progress)]).toEqual(['0/6', '1/6', '3/6', '5/6', '6/6']);
    expect(tablet.status.progress).toBeNull();
  });

  it('can be cancelled, goes on after a restart, and misses nothing written meanwhile', async () => {
    const tablet = await phone.another({ pageSize: 2 });
    const { status, cancel } = tablet.client.sync;
    status.subscribe(() => status.getSnapshot().progress?.received === 3 && cancel());

    expect(await tablet.client.sync.now()).toMatchObject({ error: { code: 'CANCELLED' } });
    expect(await tablet.names()).toEqual(['D', 'E']);
    await phone.client.settings.save({ audioCues: false });
    await phone.sync();
    await tablet.restart();
    const { seen } = follow(tablet.client.sync.status);
    await tablet.sync();

    expect(await tablet.names()).toHaveLength(5);
    expect((await tablet.client.settings.get()).data).toMatchObject({ audioCues: false });
    expect(pulls(tablet).filter(({ groups }) => groups === 'account')).toHaveLength(1);
    expect(seen.some(({ progress }) => progress?.kind === 'repair')).toBe(false);
  });
});

describe('later syncs', () => {
  let phone: Phone;
  beforeEach(async () => (phone = await gym.signedUp()));

  it('run one at a time, and all who ask meanwhile share the next', async () => {
    await phone.sync();
    phone.calls.length = 0;
    const pull = holdNext(phone, PULL);
    const first = phone.sync();
    await pull.reached;

    const later = [phone.sync(), phone.sync(), phone.sync()];
    await phone.client.moves.list();
    expect(pulls(phone)).toHaveLength(1);
    pull.release();
    await Promise.all([first, ...later]);

    expect(pulls(phone)).toHaveLength(2);
  });

  it('run on launch, and on foreground only when five minutes have passed', async () => {
    await saveAndSync(phone, 'A');
    const tablet = await phone.another({ automatic: true });
    await shows(tablet, ['A']);
    await tablet.idle();
    await saveAndSync(phone, 'B');

    tablet.clock.advance(299_000);
    tablet.client.sync.foreground();
    await tablet.client.moves.list();
    expect([tablet.status.syncing, await tablet.names()]).toEqual([false, ['A']]);
    tablet.clock.advance(2_000);
    tablet.client.sync.foreground();

    await shows(tablet, ['A', 'B']);
  });

  it('bring changes live, and hold no connection in the background', async () => {
    const tablet = await phone.another({ automatic: true, live: true });
    await until(() => pulls(tablet).some(({ wait }) => wait), 'a long poll is open');

    await saveAndSync(phone, 'A');

    await shows(tablet, ['A']);
    await tablet.client.sync.background();
    await until(() => tablet.clock.timerCount === 0, 'no request is open');
  });

  it('land under a draft without disturbing it', async () => {
    const { id } = await phone.client.folders.save({ name: 'Camp' });
    await phone.sync();
    const tablet = await (await phone.another({ direction: 'receiveOnly' })).sync();
    await tablet.client.folders.save({ id, colour: 'red' });
    await phone.client.folders.save({ id, name: 'Fight camp' });

    await syncAll(phone, tablet);

    const draft = { revision: 2, status: 'Saved locally', data: { name: 'Camp', colour: 'red' } };
    expect(await tablet.client.folders.get(id)).toMatchObject(draft);
    tablet.client.sync.configure({ direction: 'both' });
    await tablet.sync();
    expect((await tablet.client.folders.get(id))?.data).toEqual({
      name: 'Fight camp',
      colour: 'red',
    });
  });

  it('make a conflict of a change that arrived while an editor was open', async () => {
    const { id } = await phone.client.moves.save({ name: 'Jab' });
    await phone.sync();
    const tablet = await (await phone.another()).sync();
    const opened = (await tablet.client.moves.get(id))!;
    await phone.client.moves.save({ id, name: 'Theirs' });
    await syncAll(phone, tablet);

    await tablet.client.moves.save({ name: 'Mine' }, { from: opened });

    expect(await (await tablet.sync()).names()).toEqual(['Mine', 'Theirs']);
  });

  it.each([
    ['a missing row', "DELETE FROM entities WHERE data_json LIKE '%Jab%'"],
    ['a revision from nowhere', `UPDATE entities SET revision = 9, data_json = '{"name":"?"}'`],
    ['a row too many', "UPDATE entities SET entity_id = 'x' || entity_id"],
    ['a damaged cursor', `UPDATE streams SET record_json = json_set(record_json, '$.cursor', 'x')`],
  ])('repair %s at the next launch, and keep the drafts', async (_, damage) => {
    await saveAndSync(phone, 'Cross', 'Jab');
    await phone.database.query(damage);
    await phone.restart();
    phone.client.sync.configure({ direction: 'receiveOnly' });
    await phone.client.moves.save({ name: 'Draft' });

    await phone.sync();

    expect(await phone.names()).toEqual(['Cross', 'Draft', 'Jab']);
    expect(phone.status.pendingCount).toBe(1);
  });

  it('keep types, fields and events that this client does not know', async () => {
    await phone.sync();
    const change = { entityType: 'drill', entityId: phone.userId, revision: 1, data: { reps: 3 } };
    const event = { oplogId: 1, eventId: 'e', type: 'NEW', recordedAt: '2030', changes: [change] };
    phone.intercept = async (_, pass) =>
      Response.json({
        ...(await (await pass()).json()),
        events: [event],
        cursor: 'next',
        extra: 1,
      });

    await phone.sync();

    expect(await phone.database.query('SELECT data_json FROM entities')).toEqual([
      { data_json: '{"reps":3}' },
    ]);
  });
});

describe('an evicted change', () => {
  let phone: Phone, tablet: Phone, id: string;

  // This client sends no filter, so the server's answer is changed to what a filter would give.
  async function evictFromTablet() {
    await phone.client.moves.save({ id, name: 'Lead jab' });
    await phone.sync();
    tablet.intercept = async (_, pass) => {
      const page = await (await pass()).json();
      Object.assign(page.events[0].changes[0], { data: null, evicted: true });
      return Response.json(page);
    };
    await tablet.sync();
    tablet.intercept = undefined;
  }

  beforeEach(async () => {
    phone = await gym.signedUp();
    ({ id } = await phone.client.moves.save({ name: 'Jab' }));
    await phone.sync();
    tablet = await (await phone.another({ direction: 'receiveOnly' })).sync();
  });

  it('takes the entity off the device, and is no deletion', async () => {
    await evictFromTablet();

    expect(await tablet.names()).toEqual([]);
    expect(await tablet.client.recentlyDeleted.get()).toEqual([]);
    await phone.client.moves.save({ id, notes: 'Back again' });
    await syncAll(phone, tablet);
    expect(await tablet.names()).toEqual(['Lead jab']);
  });

  it('leaves a draft in view, which still syncs against its own base', async () => {
    await tablet.client.moves.save({ id, notes: 'Draft' }, { onConflict: 'merge' });

    await evictFromTablet();

    const draft = { revision: 0, status: 'Saved locally', data: { name: 'Jab', notes: 'Draft' } };
    expect(await tablet.client.moves.get(id)).toMatchObject(draft);
    tablet.client.sync.configure({ direction: 'both' });
    await tablet.sync();
    expect(await tablet.client.moves.list()).toMatchObject([
      { id, status: 'Saved', data: { name: 'Lead jab', notes: 'Draft' } },
    ]);
  });
});

describe('rules', () => {
  it.each([
    ['network', { networks: ['wifi'] }, { network: 'cellular' }, { network: 'wifi' }],
    ['battery', { minBattery: 0.2 }, { battery: 0.1 }, { charging: true }],
  ] as const)('hold a sync back for the %s until it suits', async (rule, settings, bad, good) => {
    const phone = await gym.signedUp({ automatic: true, ...settings });
    await phone.idle();
    phone.client.sync.setConditions(bad);
    await phone.client.moves.save({ name: 'Jab' });
    phone.clock.advance(500);
    await phone.client.moves.list();
    expect(phone.status).toMatchObject({ heldBy: rule, syncing: false, pendingCount: 1 });

    phone.client.sync.setConditions(good);

    await until(() => phone.status.pendingCount === 0, 'the op is sent');
  });

  it('hold edits until there are enough, unless the user says to sync now', async () => {
    const phone = await gym.signedUp({ automatic: true, minChanges: 2 });
    await phone.idle();
    const save = async (name) => (
      await phone.client.moves.save({ name }),
      phone.clock.advance(500)
    );

    await save('A');
    await phone.client.moves.list();
    expect(phone.status).toMatchObject({ heldBy: 'minChanges', syncing: false });
    await save('B');
    await until(() => phone.status.pendingCount === 0, 'both are sent');
    await saveAndSync(phone, 'C');

    expect(await phone.serverNames()).toEqual(['A', 'B', 'C']);
  });

  it('can send without receiving, and later edits still follow their chain', async () => {
    const phone = await gym.signedUp({ direction: 'sendOnly' });
    const { id } = await phone.client.moves.save({ name: 'Jab' });
    await phone.sync();
    await phone.client.moves.save({ id, name: 'Lead jab' });
    await phone.sync();

    expect(pulls(phone)).toEqual([]);
    expect(await phone.client.moves.list()).toMatchObject([{ status: 'Saved' }]);
    expect(await phone.serverNames()).toEqual(['Lead jab']);
  });
});
