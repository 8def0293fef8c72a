import { randomUUID } from 'node:crypto';
import { LIMITS } from '../../domain/log/limits.js';
import { decideOrphans } from '../../domain/media/orphans.js';
import { DAY_MS } from '../../domain/time/calendar.js';
import { HeadStore } from '../../projections/state/head-store.js';
import { coachAndStudent, invite, ShareBench, shareOp } from '../simulation/share-bench.js';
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

describe('mirroring', () => {
  it("follows the owner's edits and deletions in the folder, and nothing else", async () => {
    const { bench, coach, ana, camp, jab, secret, flow, diary } = await coachAndStudent();
    const other = newFlow({ name: 'Brief', folderId: camp.entityId });
    await coach.given(
      other,
      edit(camp, 1, { name: 'Fight camp' }),
      edit(jab, 1, { name: 'Lead jab' }),
      edit(flow, 1, { name: 'Slips' }),
      edit(secret, 1, { notes: 'Secret' }),
      edit(diary, 1, { notes: 'Secret' }),
    );
    await bench.settle();
    await coach.given(remove(other, 1));
    await bench.settle();

    expect(['folder', 'move', 'flow'].map((type) => ana.names(type))).toEqual([
      ['Fight camp'],
      ['Lead jab'],
      ['Slips'],
    ]);
    expect(ana.change(other)).toEqual(expect.objectContaining({ revision: 2, data: null }));
    expect(ana.change(other).evicted).toBeUndefined();
    expect(ana.received).not.toContain('Secret');
  });

  it('brings a move with the first flow that uses it, and evicts it with the last', async () => {
    const { bench, coach, ana, camp, jab, flow } = await coachAndStudent();
    const hook = newMove({ name: 'Hook' });
    const second = newFlow({ folderId: camp.entityId, nodes: steps(jab, hook) });
    await coach.given(hook, second, edit(flow, 1, { folderId: null }));
    await bench.settle();
    expect(ana.names('move')).toEqual(['Hook', 'Jab']);
    expect(ana.change(flow).evicted).toBe(true);

    await coach.given(edit(second, 1, { nodes: steps(hook) }), edit(jab, 1, { name: 'Secret' }));
    await bench.settle();
    expect(ana.change(jab).evicted).toBe(true);
    expect(ana.received).not.toContain('Secret');
  });

  it('keeps a move that another folder of the same owner still shares', async () => {
    const { bench, coach, ana, jab, shareId } = await coachAndStudent();
    const drills = newFolder();
    await coach.given(drills, newFlow({ folderId: drills.entityId, nodes: steps(jab) }));
    const second = await bench.share(coach, drills, ana, 'read');
    await coach.given(shareOp(shareId, { action: 'remove' }));
    await bench.settle();

    expect(ana.data(jab).sharedVia).toEqual({ shareId: second });
    expect(await ana.codes(edit(jab, 1, { name: 'Mine' }))).toEqual(['SHARE_READ_ONLY']);
  });

  it("leaves out subfolders, pins, overrides and the ids of what isn't shared", async () => {
    const { bench, coach, ana, camp, jab, flow, diary } = await coachAndStudent();
    const [above, overridden] = [newFolder(), newMove()];
    const below = newFolder({ name: 'Secret', parentId: camp.entityId });
    await coach.given(
      above,
      below,
      newFlow({ name: 'Secret', folderId: below.entityId }),
      edit(camp, 1, { parentId: above.entityId }),
      edit(jab, 1, { overridesMoveId: overridden.entityId, folderId: above.entityId }),
      edit(flow, 1, { pinned: true, conflictOf: diary.entityId }),
    );
    await bench.settle();

    const hidden = [above, below, overridden, diary].map(({ entityId }) => entityId);
    expect(ana.received).not.toMatch(new RegExp([...hidden, 'Secret', 'pinned'].join('|')));
  });

  it("does not let a participant's copy of an override become the owner's override", async () => {
    const { bench, coach, ana, jab } = await coachAndStudent();
    await coach.given(edit(jab, 1, { overridesMoveId: randomUUID() }));
    await bench.settle();
    await coach.given(edit(jab, 2, { name: 'Coach' }));
    const { copyId } = await ana.send(edit(jab, 2, { name: 'Ana' }));
    await ana.given(edit({ ...jab, entityId: copyId }, 1, { conflictOf: null }));

    expect(coach.data(jab, copyId).conflictOf).toBe(jab.entityId);
  });

  it("keeps the owner's video from a participant, who can neither see, delete nor orphan it", async () => {
    const { bench, coach, ana, flow, shareId } = await coachAndStudent();
    const upload = { bytes: 1, sha256: 'Secret', contentType: 'video/mp4' };
    bench.server.facts.register('UPLOAD_MEDIA', async () => ({
      ...upload,
      claimedAt: bench.clock.now(),
    }));
    const video = { entityType: 'media', entityId: randomUUID() };
    const attachTo = { entityType: 'flow', entityId: flow.entityId };
    await coach.given(op('UPLOAD_MEDIA', video, { payload: { uploadId: randomUUID(), attachTo } }));
    await ana.given(edit(flow, 1, { name: 'Slips' }), remove(flow, 2));
    expect(await ana.codes({ ...remove(video, 1), shareId })).toEqual(['NOT_SHARED']);
    await bench.settle();
    bench.clock.time += 31 * DAY_MS;
    const { heads, decisions } = bench.server;
    const owner = { userId: coach.userId, deviceId: null };
    await heads.write(coach.userId, (state) =>
      decideOrphans(decisions.context(state, owner), [video.entityId]),
    );

    expect(coach.change(video)).toMatchObject({ revision: 1, data: { ...upload, attachTo } });
    expect(ana.received).not.toMatch(new RegExp(`Secret|media|${video.entityId}`));
    await coach.given(remove(video, 1));
    expect(coach.live('media')).toEqual([]);
  });

  it("gives a mirror another id where the participant's own entity has that one", async () => {
    const bench = new ShareBench();
    const [coach, ana] = [await bench.user('coach', 'pro'), await bench.user('ana')];
    const [camp, jab] = [newFolder(), newMove()];
    const flow = newFlow({ folderId: camp.entityId, nodes: steps(jab) });
    await coach.given(camp, jab, flow);
    const own = [camp, jab, flow].map((ref) =>
      create(ref.entityType, { name: 'Own' }, ref.entityId),
    );
    await ana.given(...own);
    const shareId = await bench.share(coach, camp, ana);

    const mirror = (type) => ana.live(type).find(({ data }) => data.sharedVia);
    expect(mirror('flow').data).toMatchObject({
      folderId: mirror('folder').entityId,
      nodes: steps(mirror('move')),
    });
    const twice = steps(mirror('move'), mirror('move'));
    await ana.given(edit(mirror('flow'), 1, { nodes: twice }));
    expect(coach.data(flow).nodes).toEqual(steps(jab, jab));

    await coach.given(shareOp(shareId, { action: 'remove' }));
    await bench.settle();
    expect(['folder', 'move', 'flow'].flatMap((type) => ana.names(type))).toEqual(
      Array(3).fill('Own'),
    );
  });

  it('keeps apart two owners who chose the same ids', async () => {
    const { bench, coach, ana, camp, flow, shareId } = await coachAndStudent();
    const rival = await bench.user('rival', 'pro');
    const theirs = create('flow', { name: 'Rival', folderId: camp.entityId }, flow.entityId);
    await rival.given(camp, theirs, { ...invite(camp, 'ana'), entityId: shareId });
    await bench.settle();
    const { entityId } = ana.live('folderShare').find(({ data }) => data.status === 'invited');
    await ana.given(shareOp(entityId, { action: 'accept' }));
    await bench.settle();

    const mirror = ana.live('flow').find(({ data }) => data.name === 'Rival');
    await ana.given({ ...edit(mirror, 1, { name: 'For rival' }), shareId: entityId });
    expect([rival.data(flow).name, coach.data(flow).name]).toEqual(['For rival', 'Counters']);
  });

  it('backfills a large folder within the size of an event, through crashes', async () => {
    const bench = new ShareBench();
    const [coach, ana] = [await bench.user('coach', 'pro'), await bench.user('ana')];
    const camp = newFolder();
    const flows = Array.from({ length: 160 }, (_, n) =>
      newFlow({ folderId: camp.entityId, notes: 'x'.repeat(n < 8 ? 250_000 : 1) }),
    );
    const invitation = invite(camp, 'ana');
    await coach.given(camp, ...flows, invitation);
    await bench.settle();
    await ana.given(shareOp(invitation.entityId, { action: 'accept' }));

    await bench.server.worker.step();
    expect(ana.live('flow').length).toBeLessThan(160);
    await bench.server.worker.step({ crash: true });
    await bench.settle();

    expect(ana.live('flow').map(({ revision }) => revision)).toEqual(Array(160).fill(1));
    const sizes = bench.server.log.stream(ana.userId).map((e) => e.body.length + e.meta.length);
    expect(Math.max(...sizes)).toBeLessThan(LIMITS.appendBytes);
  });

  it("does not keep one owner's edit waiting behind another's large import", async () => {
    const { bench, coach, ana, flow } = await coachAndStudent();
    const [rival, club] = [await bench.user('rival', 'pro'), newFolder()];
    await rival.given(club);
    const members = await Promise.all([1, 2, 3, 4].map((n) => bench.user(`member${n}`)));
    for (const member of members) await bench.share(rival, club, member);
    const held = () => members.map((member) => member.live('move').length);
    await rival.given(...Array.from({ length: 260 }, () => newMove({ folderId: club.entityId })));
    await coach.given(edit(flow, 1, { name: 'Slips' }));

    await bench.server.worker.step();
    expect(ana.data(flow).name).toBe('Slips');
    expect(Math.min(...held())).toBeLessThan(260);
    await bench.settle();
    expect(held()).toEqual([260, 260, 260, 260]);
  });

  it('writes nothing twice when it gets the same events again', async () => {
    const { bench, coach, ana, flow } = await coachAndStudent();
    await coach.given(edit(flow, 1, { name: 'Slips' }));
    await bench.server.worker.step({ crash: true });
    const once = ana.received;
    await bench.settle();

    expect(once).toContain('Slips');
    expect(ana.received).toBe(once);
  });

  it("goes on for the others while one participant's log fails, and makes up for it", async () => {
    const { bench, coach, ana, camp, flow } = await coachAndStudent();
    const ben = await bench.user('ben');
    await bench.share(coach, camp, ben);
    bench.server.log.outage = (streamId) => (streamId === ana.userId ? 'before' : undefined);
    await coach.given(edit(flow, 1, { name: 'Slips' }));
    await bench.server.worker.step();
    expect([ana.data(flow).name, ben.data(flow).name]).toEqual(['Counters', 'Slips']);

    bench.server.log.outage = undefined;
    await bench.settle();
    expect(ana.data(flow).name).toBe('Slips');
  });

  it('evicts a mirror that a slow push wrote after the flow had left', async () => {
    const { bench, coach, ana, camp } = await coachAndStudent();
    const late = newFlow({ folderId: camp.entityId });
    const { heads } = bench.server;
    jest.spyOn(heads, 'write').mockImplementation(async (streamId, ...rest) => {
      const decided = await HeadStore.prototype.write.call(heads, streamId, ...rest);
      if (streamId !== coach.userId) return decided;
      jest.restoreAllMocks();
      await coach.given(edit(late, 1, { folderId: null }));
      await bench.settle();
      return decided;
    });
    await ana.given(late);
    expect(ana.data(late)).toBeTruthy();

    await bench.settle();
    expect(ana.change(late).evicted).toBe(true);
  });
});

describe('after a restore', () => {
  const recover = (user, ref) => {
    const { oplogId, eventId, recordedAt } = user.events.at(-1);
    const { revision, data } = user.change(ref);
    return op('RECOVER', ref, {
      payload: { eventId, data, place: { oplogId, revision, recordedAt } },
    });
  };

  it.each(['ana, coach', 'coach, ana'])('the newest version wins when %s send', async (order) => {
    const gym = await coachAndStudent();
    const { bench, coach, ana, flow } = gym;
    const backup = bench.server.log.feed.length;
    await ana.given(edit(flow, 1, { name: 'Ana' }));
    const held = { ana: recover(ana, flow) };
    bench.clock.time += 1_000;
    await coach.given(edit(flow, 2, { notes: 'Coach' }));
    held['coach'] = recover(coach, flow);
    bench.clock.time += 1_000;
    bench.server.restore(backup);

    for (const who of order.split(', ')) await gym[who].given(held[who]);
    await bench.settle();
    expect(ana.live('flow')).toMatchObject([{ data: { name: 'Ana', notes: 'Coach' } }]);
  });

  describe('a version that its author sends back before the owner', () => {
    async function bothSendBack(lose) {
      const gym = await coachAndStudent();
      const { bench, coach, ana, camp } = gym;
      const backup = bench.server.log.feed.length;
      const lost = newFlow({ name: 'Lost', folderId: camp.entityId });
      await coach.given(lost);
      await bench.settle();
      const { ref, coachHolds } = await lose(gym, lost);
      const held = { ana: recover(ana, ref), coach: coachHolds ?? recover(coach, ref) };
      const whole = coach.data(ref);
      bench.clock.time += 1_000;
      bench.server.restore(backup);
      await ana.given(held.ana);
      return { result: await coach.send(held.coach), data: coach.data(ref), whole };
    }

    it('gets back its conflictOf, and is not copied', async () => {
      const { result, data, whole } = await bothSendBack(async ({ coach, ana }, lost) => {
        await coach.given(edit(lost, 1, { name: 'Coach' }));
        const { copyId } = await ana.send(edit(lost, 1, { name: 'Ana' }));
        return { ref: { entityType: 'flow', entityId: copyId } };
      });

      expect(result.status).toBe('applied');
      expect(data).toEqual({ ...whole, conflictOf: expect.any(String) });
    });

    it("is kept beside the owner's pinned version", async () => {
      const { result, data } = await bothSendBack(async ({ bench, coach, ana }, lost) => {
        await coach.given(edit(lost, 1, { pinned: true }));
        await bench.settle();
        await ana.given(edit(lost, 1, { name: 'Ana' }, { onConflict: 'merge' }));
        return { ref: lost };
      });

      expect(result.resolution).toBe('copy');
      expect(data).toMatchObject({ name: 'Ana' });
    });

    it('is not replaced by another version of the same millisecond', async () => {
      const { result, data } = await bothSendBack(async ({ coach, ana }, lost) => {
        await ana.given(edit(lost, 1, { notes: 'Removed next' }));
        const coachHolds = recover(coach, lost);
        await ana.given(edit(lost, 2, { notes: null }));
        return { ref: lost, coachHolds };
      });

      expect(result.resolution).toBe('copy');
      expect(data.notes).toBeUndefined();
    });
  });

  it("an edit of someone else's lost flow is kept whole, as its author's", async () => {
    const { bench, coach, ana, camp } = await coachAndStudent();
    const backup = bench.server.log.feed.length;
    const lost = newFlow({ name: 'Lost', folderId: camp.entityId });
    await coach.given(lost);
    await bench.settle();
    const held = recover(ana, lost);
    bench.server.restore(backup);

    await ana.given(held);
    expect(coach.data(lost)).toBeUndefined();
    await ana.given(follow(held, { notes: 'Ana' }));
    expect(coach.data(lost)).toMatchObject({ name: 'Lost', notes: 'Ana' });
  });

  it('a version that the log still has makes no copy, and an edit goes on from it', async () => {
    const { bench, coach, ana, flow } = await coachAndStudent();
    await ana.given(edit(flow, 1, { name: 'Ana' }));
    const held = recover(ana, flow);
    await coach.given(edit(flow, 2, { notes: 'Coach' }));
    await bench.settle();
    const before = coach.received;

    expect((await ana.send(held)).status).toBe('applied');
    expect(coach.received).toBe(before);
    await ana.given(follow(held, { name: 'Again' }, { onConflict: 'merge' }));
    expect(coach.data(flow)).toMatchObject({ name: 'Again', notes: 'Coach' });
  });

  it("a lost share's mirrors do not become the participant's, and own work is refused", async () => {
    const { bench, ana, jab, flow } = await coachAndStudent();
    await ana.given(edit(flow, 1, { name: 'Ana' }));
    const held = [recover(ana, jab), recover(ana, flow)];
    bench.server.restore(0);

    expect(await ana.codes(...held)).toEqual([undefined, 'NOT_SHARED']);
    expect([ana.names('move'), ana.names('flow')]).toEqual([[], []]);
  });
});
