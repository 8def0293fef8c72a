import { randomUUID } from 'node:crypto';
import { CATALOG_STREAM } from '../../domain/catalog/catalog-stream.js';
import { coachAndStudent, shareOp } from '../simulation/share-bench.js';
import { create, edit, follow, newFlow, newFolder, newMove, op } from '../support/ops.js';
import { remove, resolve, restore, steps } from '../support/ops.js';

const conflictOf = ({ conflictId }) => ({ entityType: 'conflict', entityId: conflictId });

describe("a participant's edit", () => {
  it("is decided in the owner's log with its author, and answered from their own", async () => {
    const { bench, coach, ana, camp, flow, shareId } = await coachAndStudent();
    const ben = await bench.user('ben');
    await bench.share(coach, camp, ben, 'read');
    const rename = { ...edit(flow, 1, { name: 'Slips' }), shareId };
    const result = await ana.send(rename);

    expect(coach.events.at(-1)).toMatchObject({ authorId: ana.userId, deviceId: null });
    expect(result).toMatchObject({ status: 'applied', revision: 2, oplogId: ana.events.length });
    expect(ana.events.at(-1)).toMatchObject({
      opId: rename.opId,
      changes: [{ revision: 2, data: { name: 'Slips', sharedVia: { shareId, mine: true } } }],
    });
    await bench.settle();
    expect(ana.events).toHaveLength(result.oplogId);
    expect(ben.data(flow).name).toBe('Slips');
    expect(ben.received).not.toContain(ana.userId);
  });

  it("counts revisions in the participant's log, whatever the owner's has reached", async () => {
    const { bench, coach, ana, camp, diary } = await coachAndStudent();
    await coach.given(
      edit(diary, 1, { notes: 'Secret' }),
      edit(diary, 2, { name: 'Open', notes: null, nodes: [], folderId: camp.entityId }),
    );
    await bench.settle();
    const first = edit(diary, 1, { name: 'One' });
    const revert = (toRevision) =>
      op('REVERT', diary, { baseRevision: 4, payload: { toRevision } });

    const results = await ana.push([
      first,
      follow(first, { name: 'Two' }),
      edit(diary, 3, { name: 'Three' }),
      edit(diary, 1, { name: 'Stale' }, { onConflict: 'strict' }),
      revert(5),
      revert(1),
    ]);
    expect(results.map(({ revision, error }) => [revision, error?.code])).toEqual([
      [2, undefined],
      [3, undefined],
      [4, undefined],
      [4, 'REVISION_MISMATCH'],
      [undefined, 'ENTITY_NOT_FOUND'],
      [5, undefined],
    ]);
    expect(coach.data(diary).name).toBe('Open');
    expect(ana.received).not.toContain('Secret');
  });

  it('finds its receipt after removal, while a new one is rejected', async () => {
    const { bench, coach, ana, flow, shareId } = await coachAndStudent();
    const rename = { ...edit(flow, 1, { name: 'Slips' }), shareId };
    const first = await ana.send(rename);
    await coach.given(shareOp(shareId, { action: 'remove' }));
    expect(await ana.codes(follow(rename, { name: 'Late' }))).toEqual(['NOT_SHARED']);
    await bench.settle();

    expect(await ana.send(rename)).toEqual({ ...first, replayed: true });
    expect(await ana.codes({ ...rename, payload: {} })).toEqual(['OP_ID_REUSED']);
    expect(await ana.codes(edit(flow, 1, { name: 'Late' }))).toEqual(['NOT_SHARED']);
  });

  it('is applied once when the server dies between the two logs, removed or not', async () => {
    const { bench, coach, ana, camp, shareId } = await coachAndStudent();
    const added = newFlow({ name: 'Added', folderId: camp.entityId });
    bench.server.log.outage = (streamId) => (streamId === ana.userId ? 'before' : undefined);
    await expect(ana.send(added)).rejects.toThrow();
    bench.server.log.outage = undefined;
    await coach.given(shareOp(shareId, { action: 'remove' }));
    await bench.settle();

    expect(await ana.send(added)).toMatchObject({ status: 'applied', replayed: true });
    expect(coach.change(added).revision).toBe(1);
    expect(ana.names('flow')).toEqual([]);
  });

  it("never meets the owner's op ids, or another participant's", async () => {
    const { bench, coach, ana, camp, flow, diary } = await coachAndStudent();
    const ben = await bench.user('ben');
    await bench.share(coach, camp, ben);
    const { opId } = diary;

    await ana.given({ ...edit(flow, 1, { name: 'Ana' }), opId });
    await bench.settle();
    await ben.given({ ...edit(flow, 2, { notes: 'Ben' }), opId });
    expect(coach.data(flow)).toMatchObject({ name: 'Ana', notes: 'Ben' });
    const after = edit(flow, 2, { name: 'Probe' }, { dependsOnOpId: camp.opId });
    expect(await ana.codes(after)).toEqual(['DEPENDENCY_NOT_APPLIED']);
  });

  it('makes one copy of a stale chain, which both see and the owner resolves', async () => {
    const { bench, coach, ana, flow } = await coachAndStudent();
    await coach.given(edit(flow, 1, { name: 'Coach' }));
    const first = edit(flow, 1, { name: 'Ana' });
    const [stale, next] = await ana.push([first, follow(first, { notes: 'More' })]);

    expect(stale).toMatchObject({ status: 'conflict', resolution: 'copy' });
    expect(next).toMatchObject({ status: 'applied', copyId: stale.copyId });
    const copy = { name: 'Ana', notes: 'More', conflictOf: flow.entityId };
    expect(coach.data(flow, stale.copyId)).toMatchObject(copy);
    expect(ana.data(flow, stale.copyId)).toMatchObject(copy);
    expect(ana.data(conflictOf(stale))).toMatchObject({
      opId: first.opId,
      status: 'open',
      ancestor: { revision: 1 },
      server: { revision: 2 },
    });
    expect(await ana.codes(resolve(stale.conflictId, 'keepMine'))).toEqual(['SHARE_READ_ONLY']);

    await coach.given(resolve(stale.conflictId, 'keepMine'));
    await bench.settle();
    expect(ana.data(flow).name).toBe('Ana');
    expect(ana.data(conflictOf(stale))).toMatchObject({ status: 'resolved', opId: first.opId });
  });

  it('keeps the losing version for its author, and for no other participant', async () => {
    const { bench, coach, ana, camp, flow } = await coachAndStudent();
    const ben = await bench.user('ben');
    await bench.share(coach, camp, ben);
    await coach.given(edit(flow, 1, { name: 'Coach', pinned: true }));
    const lost = await ana.send(edit(flow, 1, { name: 'Loser' }, { onConflict: 'serverWins' }));
    await bench.settle();

    expect(ana.data(conflictOf(lost)).incoming.data.name).toBe('Loser');
    expect(coach.data(conflictOf(lost)).incoming.data.name).toBe('Loser');
    expect(ben.received).not.toContain('Loser');
  });

  it('shows its author the copy of a move, though no flow uses that', async () => {
    const { bench, coach, ana, jab } = await coachAndStudent();
    await coach.given(edit(jab, 1, { name: 'Coach' }));
    await ana.given(edit(jab, 1, { name: 'Ana' }));
    await bench.settle();

    expect(ana.names('move')).toEqual(['Ana', 'Coach']);
  });

  it('can add moves and flows, and delete and restore them', async () => {
    const { bench, coach, ana, camp, jab, shareId } = await coachAndStudent();
    const hook = { ...newMove({ name: 'Hook' }), shareId };
    const added = newFlow({ name: 'Added', folderId: camp.entityId, nodes: steps(jab, hook) });
    await ana.given(hook, added, remove(added, 1), remove(hook, 1), restore(added, 2));
    await bench.settle();

    expect(coach.data(added).nodes).toEqual(steps(jab, hook));
    expect(ana.names('move')).toEqual(['Hook', 'Jab']);
  });

  it("pins for its author alone, in any role, without hiding the owner's edit", async () => {
    const { bench, coach, ana, flow, shareId } = await coachAndStudent('read');
    await coach.given(edit(flow, 1, { name: 'Coach' }));
    await bench.settle();
    const pin = edit(flow, 1, { pinned: true });
    await ana.given(pin);
    await coach.given(shareOp(shareId, { action: 'setRole', role: 'write' }));
    await coach.given(edit(flow, 2, { notes: 'Later' }));
    await bench.settle();

    expect([ana.data(flow).pinned, coach.data(flow).pinned]).toEqual([true, undefined]);
    expect((await ana.send(follow(pin, { name: 'Ana' }))).resolution).toBe('copy');
  });

  it('is all or nothing in an atomic push, which stays within one log', async () => {
    const { coach, ana, camp, flow, secret } = await coachAndStudent();
    const hook = newMove({ name: 'Hook', folderId: camp.entityId });
    const atomic = async (...ops) =>
      (await ana.push(ops, { atomic: true })).map(({ error }) => error?.code);
    const [before, uses] = [coach.events.length, (move) => edit(flow, 1, { nodes: steps(move) })];

    expect(await atomic(hook, uses(secret))).toEqual(['ATOMIC_PUSH_FAILED', 'REFERENCE_MISSING']);
    expect(await atomic(newMove(), hook)).toEqual(['ATOMIC_PUSH_FAILED', 'INVALID_OP']);
    expect([coach.events.length, ana.names('move')]).toEqual([before, ['Jab']]);
    expect(await atomic(hook, uses(hook))).toEqual([undefined, undefined]);
    expect(coach.data(flow).nodes).toEqual(steps(hook));
  });

  it('is refused by its field when it is malformed, and takes ids in upper case', async () => {
    const { ana, camp, jab, flow, shareId } = await coachAndStudent();
    const wrong = [{ nodes: 'jab' }, { nodes: [null] }, { folderId: 7 }, { conflictOf: 'x' }];
    const results = await ana.push([
      ...wrong.map((fields) => edit(flow, 1, fields)),
      { ...edit(flow, 1, {}), shareId: 'camp' },
      op('REVERT', flow, { baseRevision: 1, payload: { toRevision: 'first' } }),
      edit(flow, 9, { name: 'Ahead' }),
    ]);
    expect(results.map(({ error }) => error.path)).toEqual([
      ...['nodes', 'nodes[0]', 'folderId', 'conflictOf'].map((field) => `payload.${field}`),
      ...['shareId', 'payload.toRevision', 'baseRevision'],
    ]);

    const nodes = steps({ entityId: jab.entityId.toUpperCase() });
    const added = newFlow({ folderId: camp.entityId.toUpperCase(), nodes });
    await ana.given({ ...added, shareId: shareId.toUpperCase() });
  });

  it('keeps its order among ops for other logs, over several appends', async () => {
    const { coach, ana, camp } = await coachAndStudent();
    const large = () => newFlow({ folderId: camp.entityId, notes: 'x'.repeat(250_000) });
    const ops = [newMove(), ...Array.from({ length: 5 }, large), newMove(), large()];
    const start = ana.events.length;

    expect((await ana.push(ops)).map(({ opId, oplogId }) => [opId, oplogId])).toEqual(
      ops.map(({ opId }, at) => [opId, start + at + 1]),
    );
    expect(coach.live('flow')).toHaveLength(8);
  });
});

describe('whatever ids a participant chooses', () => {
  it("an op on the owner's private entity is answered like one on none", async () => {
    const { coach, ana, flow, diary, secret, shareId } = await coachAndStudent();
    const before = coach.received;
    const answers = async (other, move) => {
      const ops = [
        edit(other, 1, { name: 'Probe' }),
        remove(other),
        restore(other),
        op('REVERT', other, { payload: { toRevision: 1 } }),
        edit(flow, 1, { nodes: steps(move) }),
      ];
      const results = await ana.push(ops.map((sent) => ({ ...sent, shareId })));
      return results.map(({ status, revision, error }) => [status, revision, error.messageKey]);
    };

    expect(await answers(diary, secret)).toEqual(await answers(newFlow(), newMove()));
    expect(coach.received).toBe(before);
  });

  it("a new entity with a private one's id is made beside it, unnoticed", async () => {
    const { bench, coach, ana, camp, diary, secret } = await coachAndStudent();
    const filed = { name: 'Mine', folderId: camp.entityId };
    const move = create('move', filed, secret.entityId);
    const twin = create('flow', { ...filed, nodes: steps(move) }, diary.entityId);
    const results = await ana.push([move, twin]);
    await ana.given(edit(twin, 1, { notes: 'Edited' }));
    await bench.settle();

    expect(results).toMatchObject(Array(2).fill({ status: 'applied', revision: 1 }));
    expect(ana.data(twin)).toMatchObject({ name: 'Mine', notes: 'Edited', nodes: steps(move) });
    expect([coach.change(diary).revision, coach.change(secret).revision]).toEqual([1, 1]);
    expect(coach.names('flow')).toEqual(['Counters', 'Mine', 'Secret flow']);
    expect(ana.received).not.toMatch(/Secret|addedAs/);
  });

  it("a new move cannot stand in for the catalog's in the owner's flows", async () => {
    const { bench, coach, ana, camp } = await coachAndStudent();
    const cross = newMove({ name: 'Cross' });
    await bench.server.push({ userId: CATALOG_STREAM, deviceId: coach.deviceId }, { ops: [cross] });
    await ana.given(create('move', { name: 'Fake', folderId: camp.entityId }, cross.entityId));

    expect(coach.names('move')).toContain('Fake');
    expect([coach.change(cross), ana.change(cross)]).toEqual([undefined, undefined]);
  });

  it('a move that has left the share cannot be brought back, even by a copy', async () => {
    const { bench, coach, ana, jab, flow } = await coachAndStudent();
    await coach.given(edit(flow, 1, { nodes: [] }), edit(jab, 1, { name: 'Secret' }));
    await bench.settle();

    expect(
      await ana.codes(
        edit(flow, 2, { nodes: steps(jab) }),
        edit(flow, 1, { name: 'Stale' }),
        op('REVERT', flow, { baseRevision: 2, payload: { toRevision: 1 } }),
      ),
    ).toEqual(Array(3).fill('REFERENCE_MISSING'));
  });

  it("a losing version cannot plant a move or a folder for the owner's choice to use", async () => {
    const { bench, coach, ana, flow, secret } = await coachAndStudent();
    await coach.given(edit(flow, 1, { name: 'Coach' }));
    const losing = (fields) => edit(flow, 1, fields, { onConflict: 'serverWins' });
    const results = await ana.push([losing({ nodes: steps(secret) }), losing({ folderId: null })]);
    for (const { entityId } of coach.live('conflict')) {
      await coach.given(resolve(entityId, 'keepTheirs'));
    }
    await bench.settle();

    expect(ana.names('move')).toEqual(['Jab']);
    expect(results.map(({ error }) => error.code)).toEqual([
      'REFERENCE_MISSING',
      'SHARE_READ_ONLY',
    ]);
  });

  it('a clean merge is taken, and its record does not hold a move that has left', async () => {
    const { coach, ana, flow } = await coachAndStudent();
    await coach.given(edit(flow, 1, { nodes: [] }));
    const merged = await ana.send(edit(flow, 1, { name: 'Ana' }, { onConflict: 'merge' }));
    await coach.given(resolve(merged.conflictId, 'keepMine'));

    expect(coach.data(flow)).toMatchObject({ name: 'Ana', nodes: [] });
  });

  it('a flow that was deleted before the invitation cannot be restored', async () => {
    const { bench, coach, camp, flow } = await coachAndStudent();
    await coach.given(remove(flow, 1));
    const ben = await bench.user('ben');
    const shareId = await bench.share(coach, camp, ben);

    expect(await ben.codes({ ...restore(flow), shareId })).toEqual(['NOT_SHARED']);
  });

  it('a chain cannot follow its copy out of the folder', async () => {
    const { coach, ana, flow } = await coachAndStudent();
    await coach.given(edit(flow, 1, { name: 'Coach' }));
    const stale = edit(flow, 1, { name: 'Ana' });
    const { copyId } = await ana.send(stale);
    await coach.given(edit({ ...flow, entityId: copyId }, 1, { folderId: null }));

    expect(await ana.codes(follow(stale, { name: 'Reached' }))).toEqual(['NOT_SHARED']);
  });

  it('the folder, and where its flows are, stay with the owner', async () => {
    const { bench, coach, ana, camp, flow, jab, shareId } = await coachAndStudent();
    const drills = newFolder();
    await coach.given(drills);
    await bench.share(coach, drills, ana);

    expect(
      await ana.codes(
        remove(camp, 1),
        edit(camp, 1, { name: 'Mine' }),
        edit(flow, 1, { folderId: null }),
        edit(flow, 1, { folderId: drills.entityId }),
      ),
    ).toEqual(Array(4).fill('SHARE_READ_ONLY'));
    const settings = create('settings', { locale: 'es' }, ana.userId);
    const others = [settings, newFolder()].map((sent) => ({ ...sent, shareId }));
    expect(await ana.codes(...others)).toEqual(['NOT_SHARED', 'NOT_SHARED']);
    await ana.given(edit(jab, 1, { overridesMoveId: randomUUID(), folderId: camp.entityId }));
    expect(coach.data(jab)).toEqual({ name: 'Jab' });
  });

  it("deleting a flow cannot revoke the owner's link to it", async () => {
    const { bench, coach, ana, flow } = await coachAndStudent();
    bench.server.facts.register('LINK_OP', async () => ({ emailVerified: true, token: 'Secret' }));
    const link = { entityType: 'shareLink', entityId: randomUUID() };
    await coach.given(
      op('LINK_OP', link, { payload: { action: 'create', flowId: flow.entityId } }),
    );

    expect(await ana.codes(remove(flow, 1))).toEqual(['SHARE_READ_ONLY']);
    expect(coach.live('shareLink')).toHaveLength(1);
  });

  it('a refusal names no private flow', async () => {
    const { coach, ana, camp, diary } = await coachAndStudent();
    const hook = newMove({ folderId: camp.entityId });
    await ana.given(hook);
    await coach.given(edit(diary, 1, { nodes: steps(hook) }));
    const { error } = await ana.send(remove(hook, 1));

    expect(error.code).toBe('MOVE_IN_USE');
    expect(JSON.stringify(error)).not.toContain(diary.entityId);
  });

  it("nothing of their own holds or names the owner's, or passes for a mirror", async () => {
    const { ana, camp, jab, shareId } = await coachAndStudent();
    const own = newFlow({ sharedVia: { shareId } });

    expect(
      await ana.codes(
        own,
        edit(own, 1, { folderId: camp.entityId }),
        edit(own, 1, { nodes: steps(jab) }),
        newFolder({ parentId: camp.entityId }),
        { ...newMove(), shareId: randomUUID() },
      ),
    ).toEqual([undefined, 'NOT_SHARED', 'REFERENCE_MISSING', 'REFERENCE_MISSING', 'NOT_SHARED']);
    expect(ana.data(own).sharedVia).toBeUndefined();
  });
});
