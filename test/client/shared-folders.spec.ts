import { createPractice } from '../../client/src/practice/index.js';
import { createSharedFolders } from '../../client/src/shared-folders/index.js';
import { PostgresSharePairs } from '../../infra/sharing/share-pairs.js';
import { invite, shareOp } from '../simulation/share-bench.js';
import { PASSWORD } from '../support/api.js';
import { edit, newFlow, newFolder, newMove, op, remove, steps } from '../support/ops.js';
import { erased, tracesOf } from '../support/traces.js';
import { until } from '../support/until.js';
import { backUp } from './back-up.js';
import { phonesOnServer, syncAll, type Phone } from './phone.js';

const gym = phonesOnServer();

const handleOf = async (userId: string) =>
  (await gym.deployment.sql('SELECT handle FROM handz.users WHERE id = $1', userId))[0]
    .handle as string;

const syncUntil = (phone: Phone, type: string, names: string[]) =>
  until(async () => {
    expect(await (await phone.sync()).names(type)).toEqual(names);
    return true;
  }, `the phone has ${names}`);

const mirrored = () =>
  until(async () => {
    const [{ done }] = await gym.deployment.sql(
      'SELECT count(*) = 0 AS done FROM handz.share_backlog',
    );
    return done;
  }, 'the backlog is empty');

describe('a coach and a student, in the client', () => {
  async function shared(role: 'read' | 'write' = 'write') {
    const [coach, ana] = [await gym.guest().signUp('pro'), await gym.signedUp()];
    await gym.server.admin('POST', `/users/${coach.userId}/verify-email`);
    const [coaches, anas] = [createSharedFolders(coach.client), createSharedFolders(ana.client)];
    const { id: folderId } = await coach.client.folders.save({ name: 'Camp' });
    const jab = await coach.client.moves.save({ name: 'Jab' });
    const nodes = [{ id: 'n1', moveId: jab.id }];
    const { id } = await coach.client.flows.save({ name: 'Counters', folderId, nodes });
    const invitation = await coaches.invite({
      folderId,
      toHandle: await handleOf(ana.userId),
      role,
    });
    await invitation.send();
    const { shareId } = invitation;
    await until(async () => (await ana.sync(), (await anas.invitations.get()).length), 'invited');
    await anas.accept(shareId);
    await syncUntil(ana, 'flow', ['Counters']);
    return { coach, ana, coaches, anas, folderId, id, shareId };
  }

  it("sync the student's ordinary edits, made offline, which take none of her plan", async () => {
    const { coach, ana, coaches, anas, folderId, id } = await shared();
    const { flows, moves, entitlements } = ana.client;
    ana.offline = true;
    const hook = await moves.save({ name: 'Hook', folderId });
    await flows.save({ id, name: 'Slips' });
    await flows.save({ name: 'Added', folderId, nodes: [{ id: 'n1', moveId: hook.id }] });
    expect((await entitlements.get()).savedFlows).toBe(0);
    ana.offline = false;
    await ana.sync();

    expect((await flows.list()).map(({ status }) => status)).toEqual(['Saved', 'Saved']);
    expect(await (await coach.sync()).names('flow')).toEqual(['Added', 'Slips']);
    expect((await entitlements.get()).savedFlows).toBe(0);
    expect(await anas.access('flow', id).get()).toBe('write');
    expect(await coaches.access('flow', id).get()).toBe('owner');
    expect(await anas.sharedWithMe.get()).toMatchObject([{ data: { folderId } }]);
    expect(await coaches.participants(folderId).get()).toMatchObject([
      { data: { status: 'accepted', participant: { userId: ana.userId } } },
    ]);
    expect(await createPractice(ana.client).canStart({ flowId: id })).toMatchObject({
      reasonCode: 'SAVE_TO_PRACTICE',
    });
  });

  it('learn no name by inviting, until the invitation is accepted', async () => {
    const { coach, coaches, folderId } = await shared();
    const ben = await gym.server.signUp();
    await ben.call('PATCH', '/v1/account', { json: { displayName: 'Ben Okri' } });
    const toHandle = await handleOf(ben.userId);
    const answer = async (action: string) => {
      const invitation = await coaches.invite({ folderId, toHandle, role: 'read' });
      await invitation.send();
      const path = `/v1/entities/folderShare/${invitation.shareId}`;
      await until(async () => (await ben.call('GET', path)).status === 200, 'he is invited');
      await ben.send(shareOp(invitation.shareId, { action }));
      return JSON.stringify(await coach.events());
    };

    expect(await answer('remove')).not.toContain('Ben Okri');
    expect(await answer('accept')).toContain('Ben Okri');
  });

  it('drop from maintenance a flow whose share has ended, on every device', async () => {
    const { ana, coaches, id: flowId, shareId } = await shared();
    const due = async ({ client }: Phone) =>
      (await createPractice(client).maintenance.get()).dueToday;
    const items = [{ flowId, path: ['n1'], everyDays: 1 }];
    await createPractice(ana.client).gameplans.save({ name: 'Camp', items });
    expect(await due(ana)).toHaveLength(1);

    await (await coaches.remove(shareId)).send();
    await syncUntil(ana, 'flow', []);

    expect(await due(ana)).toEqual([]);
    expect(await due(await (await ana.another()).sync())).toEqual([]);
  });

  it('keep an edit that arrives after removal on the device, to copy into her library', async () => {
    const { ana, coaches, anas, id, shareId } = await shared();
    await ana.client.flows.save({ id, notes: 'My idea' });
    await (await coaches.remove(shareId)).send();
    await syncUntil(ana, 'folder', []);

    expect(await ana.client.setAside.get()).toMatchObject([
      { error: { code: 'NOT_SHARED' }, data: { notes: 'My idea' } },
    ]);
    expect(await anas.access('flow', id).get()).toBe('none');
    const copy = await anas.copyFlow(id);
    await ana.sync();
    expect(await ana.client.flows.get(copy.id)).toMatchObject({
      status: 'Saved',
      data: { notes: 'My idea' },
    });
    expect(await ana.serverNames('move')).toEqual(['Unknown move']);
  });

  it('copy flows out of the folder and into it, and each move once', async () => {
    const { coach, ana, anas, folderId, id } = await shared();
    await anas.copyFlow(id);
    const own = await anas.copyFlow(id);
    await anas.copyFlow(own.id, folderId);
    await ana.sync();

    expect(await ana.client.setAside.get()).toEqual([]);
    expect((await ana.client.entitlements.get()).savedFlows).toBe(2);
    expect(await ana.names('move')).toEqual(['Jab', 'Jab', 'Jab']);
    expect(await (await coach.sync()).names('flow')).toEqual(['Counters', 'Counters']);
  });

  it('copy a move anew once it has changed, and use that copy when the move is gone', async () => {
    const { ana, coaches, anas, id, shareId } = await shared();
    const { flows, moves } = ana.client;
    const copiedMove = async () => {
      const copy = await anas.copyFlow(id);
      await flows.delete(copy.id);
      return (await moves.get(copy.data.nodes[0].moveId))!.data.name;
    };
    const [jab] = await moves.list();
    expect(await copiedMove()).toBe('Jab');

    await moves.save({ id: jab.id, name: 'Lead jab' });
    expect(await copiedMove()).toBe('Lead jab');

    await ana.sync();
    await flows.save({ id, notes: 'My idea' });
    await (await coaches.remove(shareId)).send();
    await syncUntil(ana, 'folder', []);
    expect(await copiedMove()).toBe('Lead jab');
  });

  it("get back the student's edit that a restored server has lost", async () => {
    const { coach, ana, id } = await shared();
    const restore = await backUp(gym.deployment);
    await ana.client.flows.save({ id, name: 'Slips' });
    await ana.sync();

    await restore(coach, ana);
    await syncAll(ana, coach);
    expect([await coach.names('flow'), await ana.names('flow')]).toEqual([['Slips'], ['Slips']]);
    expect(await ana.client.queue.get()).toEqual([]);
    await coach.client.flows.save({ id, name: 'Rolls' });
    await coach.sync();
    await syncUntil(ana, 'flow', ['Rolls']);
  });

  it("refuse on the device what the student's role forbids, but not her pin", async () => {
    const { ana, coaches, anas, folderId, id, shareId } = await shared('read');
    const { flows, moves, folders, queue } = ana.client;
    const refused = (action: Promise<unknown>) =>
      expect(action).rejects.toMatchObject({ code: 'SHARE_READ_ONLY' });

    await refused(flows.save({ id, name: 'Slips' }));
    await refused(flows.delete(id));
    await refused(moves.save({ name: 'Hook', folderId }));
    await refused(anas.copyFlow(id, folderId));
    expect(await queue.get()).toEqual([]);
    await flows.pin(id, true);

    await (await coaches.setRole(shareId, 'write')).send();
    const mayWrite = async () => (await anas.access('flow', id).get()) === 'write';
    await until(async () => (await ana.sync(), mayWrite()), 'she may write');
    await flows.save({ id, name: 'Slips' });
    await refused(flows.save({ id, folderId: null }));
    await refused(folders.delete(folderId));
  });

  it('are told at once what cannot be done', async () => {
    const { coaches, anas, folderId, shareId } = await shared('read');
    const codeOf = (action: Promise<unknown>) => action.catch(({ code }) => code);
    const to = (toHandle, role = 'read') => ({ folderId, toHandle, role }) as never;

    expect(await codeOf(anas.invite(to('someone')))).toBe('SHARE_READ_ONLY');
    expect(await codeOf(anas.setRole(shareId, 'write'))).toBe('SHARE_READ_ONLY');
    expect(await codeOf(coaches.invite(to('not a handle')))).toBe('INVALID_OP');
    expect(await codeOf(coaches.invite(to('someone', 'admin')))).toBe('INVALID_OP');
    expect(await (await coaches.invite(to('nobody_at_all'))).send()).toMatchObject({
      error: { code: 'USER_NOT_FOUND' },
    });
  });
});

describe('a shared folder, over HTTP', () => {
  async function shared(role = 'write') {
    const [coach, ana] = [await gym.server.signUpVerified('pro'), await gym.server.signUp()];
    const [camp, jab] = [newFolder(), newMove()];
    const flow = newFlow({ name: 'Secret', nodes: steps(jab) });
    const invitation = invite(camp, await handleOf(ana.userId), role);
    const moveIn = edit(flow, 1, { name: 'Counters', folderId: camp.entityId });
    await coach.push([camp, jab, flow, moveIn, invitation]);
    await until(() => ana.entity(invitation), 'the invitation has arrived');
    await ana.send(shareOp(invitation.entityId, { action: 'accept' }));
    await until(() => ana.entity(flow), 'the flow has arrived');
    await mirrored();
    await gym.server.caughtUp();
    return { coach, ana, flow, invitation };
  }

  it('is read like her own, with no past and no part in her caps', async () => {
    const { ana, flow, invitation } = await shared('read');
    const own = [newFlow(), newFlow()];
    await ana.push(own);
    const start = { kind: 'start', at: '2030-03-01T12:00:00Z', flowId: flow.entityId };
    const items = [{ title: 'Jab', path: ['n0'], sets: 1, setSeconds: 60, restSeconds: 0 }];
    const session = { entityType: 'practiceSession', entityId: flow.entityId };
    const practice = op('APPEND_LOG', session, { payload: { entries: [{ ...start, items }] } });

    expect((await ana.get('/v1/flows')).items).toMatchObject([
      { id: flow.entityId, readOnly: true, shareId: invitation.entityId },
      ...own.map(() => ({ readOnly: false })),
    ]);
    expect((await ana.get(`/v1/flows/${flow.entityId}`)).readOnly).toBe(true);
    expect((await ana.get('/v1/entitlements')).savedFlows).toBe(2);
    expect((await ana.get(`/v1/entities/flow/${flow.entityId}/versions`)).items).toMatchObject([
      { revision: 1, data: { name: 'Counters' } },
    ]);
    expect((await ana.send(practice)).error.code).toBe('SAVE_TO_PRACTICE');
    expect((await ana.send(edit(own[1], 1, { name: 'Mine' }))).status).toBe('applied');
  });

  it('is evicted in both modes of a pull, and leaves no trace in summaries or lists', async () => {
    const { coach, ana, flow, invitation } = await shared();
    await ana.send(remove(flow, 1));
    await until(async () => (await ana.get('/v1/sync/summary')).entities === 2, 'its move is gone');
    expect((await ana.get('/v1/recently-deleted')).items).toHaveLength(1);
    const { cursor } = await ana.pullAll();
    await coach.send(shareOp(invitation.entityId, { action: 'remove' }));
    await until(async () => (await ana.get('/v1/sync/summary')).entities === 0, 'all is evicted');
    await gym.server.caughtUp();

    for (const mode of ['events', 'compact']) {
      const { events } = await ana.pullAll({ cursor, mode });
      const changes = events.flatMap((event) => event.changes);
      expect(changes).toMatchObject(Array(3).fill({ data: null, evicted: true }));
    }
    expect((await ana.get('/v1/sync/summary')).digest).toBe('0'.repeat(16));
    expect((await ana.get('/v1/recently-deleted')).items).toEqual([]);
    expect((await ana.get('/v1/flows')).items).toEqual([]);
    for (const path of ['', '/versions', '/versions/1']) {
      expect((await ana.call('GET', `/v1/entities/flow/${flow.entityId}${path}`)).status).toBe(404);
    }
    expect((await ana.send(edit(flow, 1, { name: 'Late' }))).error.code).toBe('NOT_SHARED');
  });

  it('gives the backlog to the owners who have waited longest', async () => {
    const owners = ['f', '1'].map((digit) => `${digit.repeat(8)}-0000-4000-8000-000000000000`);
    // Due far ahead, so that the running reactor leaves them alone.
    for (const id of owners) {
      await gym.deployment.sql(`DO $$ BEGIN
        INSERT INTO handz.share_pairs VALUES ('${id}', gen_random_uuid());
        UPDATE handz.share_backlog SET due_at = '2999-01-01' WHERE owner_id = '${id}'; END $$`);
    }
    const rows = ({ text, values }) => gym.deployment.sql(text, ...values);
    const due = await new PostgresSharePairs({ rows } as never).due(Date.parse('3000'), 1);
    await gym.deployment.sql('DELETE FROM handz.share_pairs WHERE owner_id = ANY($1)', owners);

    expect(due).toMatchObject([{ ownerId: owners[0] }]);
  });

  it("counts a participant's edit once for analysts, and names its author to the owner", async () => {
    const { coach, ana, flow } = await shared();
    const after = (await gym.server.feed()).at(-1).position;
    await ana.send(edit(flow, 1, { name: 'Slips' }));

    const records = await gym.server.feed({ after });
    expect(records.flatMap(({ changes }) => changes.map(({ kind }) => kind))).toEqual([
      'updated',
      'mirrored',
    ]);
    const { items } = await coach.get(`/v1/entities/flow/${flow.entityId}/versions`);
    expect(items.map(({ authorId }) => authorId)).toEqual([ana.userId, undefined, undefined]);
  });

  it("is evicted when the owner's account is deleted", async () => {
    const { coach, ana, flow } = await shared();
    await coach.call('DELETE', '/v1/account', { json: { password: PASSWORD } });
    expect((await ana.send(edit(flow, 1, { name: 'Late' }))).error.code).toBe('NOT_SHARED');

    await until(async () => (await ana.get('/v1/sync/summary')).entities === 0, 'all is evicted');
    await erased(gym.deployment, coach.userId);
    await mirrored();
    expect(await tracesOf(gym.deployment, coach.userId)).not.toContain('handz.share_pairs');
    expect((await ana.call('GET', `/v1/entities/flow/${flow.entityId}/versions`)).status).toBe(404);
    expect(JSON.stringify(await ana.pullAll({ mode: 'compact' }))).not.toContain('Counters');
    expect(JSON.stringify(await ana.pullAll())).toContain('Counters');
  });

  it("keeps a deleted participant's work, and drops their name", async () => {
    const { coach, ana, flow, invitation } = await shared();
    await ana.send(edit(flow, 1, { name: 'Slips' }));
    await ana.call('DELETE', '/v1/account', { json: { password: PASSWORD } });

    await until(
      async () => (await coach.entity(invitation)).data.status === 'left',
      'she has left',
    );
    expect((await coach.entity(invitation)).data.participant).toBeUndefined();
    expect((await coach.entity(flow)).data.name).toBe('Slips');
    await erased(gym.deployment, ana.userId);
    await mirrored();
    expect(await tracesOf(gym.deployment, ana.userId)).not.toContain('handz.share_pairs');
  });
});
