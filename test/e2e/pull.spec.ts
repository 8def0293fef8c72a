import { digestOf } from '../../domain/sync/digest.js';
import { Deployment, describeOnBothLogs, sharedDeployment } from '../support/deployment.js';
import { create, edit, newFlow, newFolder, newMove, remove, restore } from '../support/ops.js';
import { upTo } from '../support/records.js';
import { fold } from '../support/replica.js';

const ids = ({ events }) => events.map((event) => event.oplogId);
const changes = ({ events }) => events.flatMap((event) => event.changes);

describeOnBothLogs('pulling', (logKind) => {
  const deployment = sharedDeployment(logKind);
  let node, phone;
  const refusal = async (query, device = phone, path = '/v1/sync/pull') => {
    const { status, body } = await device.call('GET', path, { query });
    return [status, body.code];
  };

  beforeAll(async () => {
    node = await deployment.start('all', { HANDZ_PRODUCT_VALUES: '{"freeFlowCap": 100}' });
  });

  beforeEach(async () => {
    phone = await node.signUp();
  });

  describe('by cursor', () => {
    it('pages through the log, and later gets only what is new', async () => {
      const empty = await phone.pull();
      await phone.push(upTo(5).map(() => newMove()));

      const first = await phone.pull({ limit: 3, cursor: empty.cursor });
      const second = await phone.pull({ limit: 2, cursor: first.cursor });
      await phone.send(newMove());
      const third = await phone.pull({ cursor: second.cursor });

      expect([empty, first, second, third].map((page) => [ids(page), page.hasMore])).toEqual([
        [[], false],
        [[1, 2, 3], true],
        [[4, 5], false],
        [[6], false],
      ]);
    });

    it.each(['events', 'compact'])('ends a page of %s at about 1 MiB', async (mode) => {
      await phone.push(upTo(7).map(() => newMove({ notes: 'x'.repeat(250_000) })));
      await node.caughtUp();

      expect(await phone.pull({ mode })).toMatchObject({ events: { length: 5 }, hasMore: true });
    });

    it('refuses a cursor that is damaged, or was given to another user or filter', async () => {
      const { cursor } = await phone.pull();
      const invalid = [400, 'INVALID_CURSOR'];

      expect(await refusal({ cursor: cursor.slice(1) })).toEqual(invalid);
      expect(await refusal({ cursor }, await node.signUp())).toEqual(invalid);
      expect(await refusal({ cursor, groups: 'library' })).toEqual(invalid);
    });

    it('says CURSOR_RESET after the log was wiped, also once it has grown past the cursor', async () => {
      await phone.push([newMove(), newMove()]);
      const { cursor, head } = await phone.pull();
      const wiped = await new Deployment(logKind).create();
      deployment.onDispose(() => wiped.dispose());
      const restarted = await wiped.start();
      await wiped.database
        .knex('handz.users')
        .insert(await deployment.sql('SELECT * FROM handz.users'));
      const device = await restarted.logIn(phone);

      for (const grownBy of [0, 2, 3]) {
        await device.push(upTo(grownBy).map(() => newMove()));
        for (const query of [{ cursor }, { seen: head.mark }, { cursor, mode: 'compact' }]) {
          expect(await refusal(query, device)).toEqual([409, 'CURSOR_RESET']);
          expect(await refusal(query, device, '/v1/sync/summary')).toEqual([409, 'CURSOR_RESET']);
        }
      }
    });
  });

  describe('compactly', () => {
    const [jab, cross, hook] = [newMove(), newMove(), newMove()];
    beforeEach(async () => {
      await phone.push([
        jab,
        cross,
        hook,
        edit(jab, 1, { notes: 'a' }),
        edit(jab, 2, { notes: 'b' }),
        remove(cross, 1),
      ]);
      await node.caughtUp();
    });

    it("sends each entity's latest change, deletions included, as its own event had it", async () => {
      const { events } = await phone.pullAll();

      expect((await phone.pullAll({ mode: 'compact', limit: 2 })).events).toEqual(
        [3, 5, 6].map((id) => events[id - 1]),
      );
    });

    it('sends the newest first, and then goes forward from where it began', async () => {
      const query = { mode: 'compact', order: 'newest', limit: 2 };
      const first = await phone.pull(query);
      await phone.send(edit(jab, 3, { notes: 'c' }));

      const rest = await phone.pullAll({ ...query, cursor: first.cursor });

      expect([ids(first), ids(rest)]).toEqual([
        [6, 5],
        [3, 7],
      ]);
    });

    it('lets its cursor go on as events only once the device is consistent', async () => {
      const midway = await phone.pull({ mode: 'compact', limit: 1 });
      const { cursor } = await phone.pullAll({ mode: 'compact', cursor: midway.cursor });
      await phone.send(newMove());

      expect(await refusal({ cursor: midway.cursor })).toEqual([400, 'INVALID_CURSOR']);
      expect(ids(await phone.pull({ cursor }))).toEqual([7]);
    });
  });

  describe('a subset', () => {
    const [camp, archive] = [newFolder(), newFolder()];
    const inCamp = newFlow({ folderId: camp.entityId, notes: 'kept' });
    const archived = newFlow({ folderId: archive.entityId, notes: 'whole' });
    const pinned = newFlow({ pinned: true });
    const flowIds = (page) =>
      fold(page.events)
        .live('flow')
        .map((flow) => flow.entityId);
    beforeEach(() =>
      phone.push([
        camp,
        archive,
        inCamp,
        archived,
        pinned,
        create('settings', { haptics: false }, phone.userId),
      ]),
    );

    it('holds the chosen groups, and moves its cursor on over an empty page', async () => {
      const skipped = await phone.pull({ groups: 'account,practice', limit: 5 });
      const rest = await phone.pull({ groups: 'practice,account', cursor: skipped.cursor });

      expect([ids(skipped), skipped.hasMore, ids(rest)]).toEqual([[], true, [6]]);
    });

    it.each(['events', 'compact'])(
      'in %s mode gets whole what enters it, and evicts what leaves',
      async (mode) => {
        const query = { mode, folders: camp.entityId.toUpperCase() };
        const before = await phone.pullAll(query);
        await phone.push([
          edit(inCamp, 1, { folderId: null }),
          edit(inCamp, 2, { notes: 'unseen' }),
          edit(archived, 1, { folderId: camp.entityId }),
        ]);

        const after = await phone.pullAll({ ...query, cursor: before.cursor });

        expect(flowIds(before)).toEqual([inCamp.entityId, pinned.entityId].sort());
        expect(changes(after)).toMatchObject([
          { entityId: inCamp.entityId, data: null, evicted: true },
          { entityId: archived.entityId, data: { notes: 'whole' } },
        ]);
      },
    );

    it('forgets the deletion of a flow that is restored outside it', async () => {
      await phone.push([remove(archived, 1), restore(archived, 2)]);

      const held = fold((await phone.pullAll({ folders: camp.entityId })).events).all();

      expect(held.map(({ entityId }) => entityId)).not.toContain(archived.entityId);
    });

    it('has a summary that counts what lies after a cursor, and a digest that a device can match', async () => {
      const query = { groups: 'library', folders: camp.entityId };
      const synced = await phone.pullAll(query);
      const summary = () => phone.get('/v1/sync/summary', { ...query, cursor: synced.cursor });
      const digest = digestOf(fold(synced.events).live());
      expect(await summary()).toEqual({
        head: synced.head,
        pending: { events: 0, changes: 0 },
        entities: 4,
        digest,
      });

      await phone.push([
        edit(archived, 1, { notes: 'a' }),
        edit(inCamp, 1, { notes: 'a' }),
        edit(inCamp, 2, { notes: 'b' }),
      ]);
      await node.caughtUp();

      expect(await summary()).toMatchObject({ pending: { events: 3, changes: 1 }, entities: 4 });
      expect((await summary()).digest).not.toBe(digest);
    });
  });
});
