import { randomUUID } from 'node:crypto';
import { ADMIN_TOKEN } from '../support/api.js';
import { describeOnBothLogs, sharedDeployment } from '../support/deployment.js';
import {
  edit,
  newFlow,
  newFolder,
  newMove,
  op,
  remove,
  resolve,
  restore,
  steps,
} from '../support/ops.js';
import { upTo } from '../support/records.js';

describeOnBothLogs('the read routes', (logKind) => {
  const deployment = sharedDeployment(logKind);
  let node, phone;
  const grant = (plan, until = undefined) =>
    node.admin('POST', `/users/${phone.userId}/plan`, { plan, until });
  const names = async (query) =>
    (await phone.get('/v1/flows', query)).items.map(({ name }) => name);

  async function everyPage(path, query) {
    const pages = [];
    for (let cursor; cursor !== null; cursor = pages.at(-1).next)
      pages.push(await phone.get(path, { ...query, cursor }));
    return pages.map(({ items }) => items);
  }

  beforeAll(async () => {
    node = await deployment.start();
  });

  beforeEach(async () => {
    phone = await node.signUp('pro');
  });

  describe('for flows', () => {
    it("show a user's own writes at once, oldest first, in pages", async () => {
      const flows = upTo(5).map((n) => newFlow({ name: `${n}` }));
      await phone.push([...flows, remove(flows[1], 1), edit(flows[0], 1, { name: 'first' })]);

      const pages = await everyPage('/v1/flows', { limit: 2 });

      expect(pages.map((items) => items.map(({ name }) => name))).toEqual([
        ['first', '3'],
        ['4', '5'],
      ]);
      expect(pages[0][0]).toMatchObject({ id: flows[0].entityId, revision: 2, readOnly: false });
    });

    it('search names without regard to case or accents, and take the query as plain text', async () => {
      await phone.push(
        ['Contraataque RÁPIDO', '100% pressure', "x' OR 1=1"].map((name) => newFlow({ name })),
      );

      expect(await Promise.all(['rapido', '%', '_', "' or"].map((q) => names({ q })))).toEqual([
        ['Contraataque RÁPIDO'],
        ['100% pressure'],
        [],
        ["x' OR 1=1"],
      ]);
    });

    it('count a flow in a deleted folder as top level, until the folder is restored', async () => {
      const camp = newFolder();
      const inside = newFlow({ name: 'in', folderId: camp.entityId });
      const places = async () => [
        await names({ folderId: camp.entityId }),
        await names({ folderId: 'none' }),
        (await phone.get(`/v1/flows/${inside.entityId}`)).folderId,
      ];
      await phone.push([camp, inside, newFlow({ name: 'out' }), remove(camp, 1)]);
      expect(await places()).toEqual([[], ['in', 'out'], null]);

      await phone.send(restore(camp, 2));

      expect(await places()).toEqual([['in'], ['out'], camp.entityId]);
    });

    it('keep every flow after a downgrade, and mark those over the cap read-only', async () => {
      const flows = upTo(4).map(() => newFlow());
      await phone.push(flows);
      await grant('free');

      const { items } = await phone.get('/v1/flows');

      expect(items.map(({ readOnly }) => readOnly)).toEqual([false, false, true, true]);
      expect((await phone.get(`/v1/flows/${flows[2].entityId}`)).readOnly).toBe(true);
      expect((await phone.send(edit(flows[2], 1, { name: 'x' }))).error.code).toBe(
        'FLOW_READ_ONLY',
      );
    });

    it('outline a flow with the names of its moves, in pages', async () => {
      const moves = ['Jab', 'Slip', 'Hook'].map((name) => newMove({ name }));
      const edges = ['n1', 'n2'].map((to) => ({ id: to, from: 'n0', to }));
      const flow = newFlow({ nodes: steps(...moves), edges, rootNodeId: 'n0' });
      await phone.push([...moves, flow]);
      const path = `/v1/flows/${flow.entityId}/outline`;

      expect((await everyPage(path, { limit: 1 })).map((items) => items.length)).toEqual([1, 1]);
      expect((await phone.get(path)).nodes.map(({ moveName }) => moveName)).toEqual([
        'Jab',
        'Slip',
        'Hook',
      ]);
      expect((await phone.call('GET', path, { query: { cursor: 'x' } })).body.code).toBe(
        'INVALID_CURSOR',
      );
    });

    it("answer 404 for a deleted flow and for someone else's", async () => {
      const [kept, gone] = [newFlow(), newFlow()];
      await phone.push([kept, gone, remove(gone, 1)]);
      const stranger = await node.signUp();

      for (const [device, { entityId }] of [
        [phone, gone],
        [stranger, kept],
      ]) {
        for (const path of [`/v1/flows/${entityId}`, `/v1/flows/${entityId}/outline`]) {
          expect((await device.call('GET', path)).status).toBe(404);
        }
      }
    });
  });

  describe('for entitlements', () => {
    it("give a guest's without a token", async () => {
      expect(await node.ok('GET', '/v1/entitlements')).toMatchObject({
        planState: 'guest',
        canPersist: false,
      });
    });

    it('follow a grant, which also syncs, and its lapse', async () => {
      const until = new Date(deployment.clock.now() + 60_000).toISOString();
      await phone.push([newFlow(), newFlow()]);
      await grant('trial', until.replace('Z', '+00:00'));
      expect(await phone.get('/v1/entitlements')).toMatchObject({
        planState: 'trial',
        savedFlowCap: null,
        planUntil: until,
      });
      expect((await phone.pull({ groups: 'account' })).events.at(-1)).toMatchObject({
        type: 'PLAN_GRANTED',
        changes: [
          {
            entityType: 'entitlement',
            entityId: phone.userId,
            data: { grant: { plan: 'trial', until } },
          },
        ],
      });

      deployment.clock.advance({ seconds: 60 });

      expect(await phone.get('/v1/entitlements')).toMatchObject({
        planState: 'free',
        savedFlowCap: 2,
        savedFlows: 2,
        gatingReasonCodes: ['PRO_REQUIRED', 'FLOW_CAP_REACHED'],
      });
    });

    it('refuse a grant to nobody, or of an unknown plan', async () => {
      const post = (id, plan) =>
        node.call('POST', `/v1/admin/users/${id}/plan`, { token: ADMIN_TOKEN, json: { plan } });

      expect([
        (await post(randomUUID(), 'pro')).status,
        (await post(phone.userId, 'gold')).status,
      ]).toEqual([404, 400]);
    });
  });

  describe('for history', () => {
    const jab = newMove();
    const path = `/v1/entities/move/${jab.entityId}`;

    it('list every version, newest first, and serve any one', async () => {
      await phone.push([jab, edit(jab, 1, { name: 'Two' }), remove(jab, 2), restore(jab, 3)]);
      await node.caughtUp();
      await phone.send(op('REVERT', jab, { baseRevision: 4, payload: { toRevision: 1 } }));

      const versions = (await everyPage(`${path}/versions`, { limit: 2 })).flat();

      expect(versions.map(({ revision, type, data }) => [revision, type, data?.name])).toEqual([
        [5, 'REVERT', 'Jab'],
        [4, 'RESTORE', 'Two'],
        [3, 'DELETE', undefined],
        [2, 'UPSERT', 'Two'],
        [1, 'UPSERT', 'Jab'],
      ]);
      expect(await phone.get(`${path}/versions/2`)).toEqual(versions[3]);
      expect((await phone.call('GET', `${path}/versions/${2 ** 40}`)).status).toBe(404);
    });

    it('fetch entities by id, deleted ones too, in pages of bounded size', async () => {
      const large = upTo(6).map(() => newMove({ notes: 'x'.repeat(250_000) }));
      await phone.push([...large, jab, remove(jab, 1)]);
      const ids = [...large, newMove(), jab].map(({ entityId }) => entityId).join();

      const pages = await everyPage('/v1/entities/move', { ids });

      expect(pages.map((items) => items.length)).toEqual([5, 2]);
      expect(pages[1][1]).toEqual({
        entityType: 'move',
        entityId: jab.entityId,
        revision: 2,
        data: null,
      });
    });

    it('give the default settings before any are written', async () => {
      expect(await phone.entity({ entityType: 'settings', entityId: phone.userId })).toMatchObject({
        revision: 0,
        data: { builderMode: 'canvas' },
      });
    });

    it('list deletions for thirty days, and leave an older one restorable', async () => {
      const [old, back, flow] = [newMove(), newMove(), newFlow()];
      await phone.push([old, remove(old, 1)]);
      deployment.clock.advance({ days: 30 });
      await phone.refresh();
      await phone.push([
        jab,
        back,
        flow,
        remove(jab, 1),
        remove(back, 1),
        remove(flow, 1),
        restore(back, 2),
      ]);

      const pages = await everyPage('/v1/recently-deleted', { limit: 1 });

      expect(pages.flat().map(({ lastData }) => lastData)).toEqual([flow.payload, jab.payload]);
      expect((await phone.send(restore(old, 2))).status).toBe('applied');
    });

    it('keep an audit trail of conflicts, with a diff and the four versions', async () => {
      const stale = (name, onConflict) => edit(jab, 1, { name }, { onConflict });
      const { results } = await phone.push([
        jab,
        stale('Theirs'),
        stale('A'),
        stale('B'),
        stale('C', 'serverWins'),
      ]);
      const [open, resolved, automatic] = results.slice(2).map(({ conflictId }) => conflictId);
      await phone.send(resolve(resolved, 'keepMine'));

      const trail = (await everyPage('/v1/conflicts', { limit: 2 })).flat();

      expect(trail.map(({ id, status }) => [id, status])).toEqual([
        [automatic, 'automatic'],
        [resolved, 'resolved'],
        [open, 'open'],
      ]);
      expect((await phone.get('/v1/conflicts', { status: 'open' })).items).toEqual([trail[2]]);
      expect(await phone.get(`/v1/conflicts/${automatic}`)).toMatchObject({
        diff: [
          { path: 'name', changedBy: 'both', ancestor: 'Jab', server: 'Theirs', incoming: 'C' },
        ],
        versions: { ancestor: { name: 'Jab' }, result: { name: 'Theirs' } },
      });
    });
  });
});
