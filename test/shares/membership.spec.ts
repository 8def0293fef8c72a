import { randomUUID } from 'node:crypto';
import { coachAndStudent, invite, ShareBench, shareOp } from '../simulation/share-bench.js';
import { edit, newFlow, newFolder, newMove, remove, restore, steps } from '../support/ops.js';

const share = (entityId: string) => ({ entityType: 'folderShare', entityId });

describe('an invitation', () => {
  it('shows the folder by name alone, until accepting backfills it', async () => {
    const bench = new ShareBench();
    const [coach, ana] = [await bench.user('coach', 'pro'), await bench.user('ana')];
    const [camp, jab] = [newFolder(), newMove()];
    const invitation = invite(camp, ' @Ana', 'read');
    const flow = newFlow({ folderId: camp.entityId, nodes: steps(jab) });
    await coach.given(camp, jab, flow, invitation);
    await bench.settle();

    expect(ana.data(invitation)).toMatchObject({
      folderName: 'Camp',
      status: 'invited',
      role: 'read',
      owner: { handle: 'coach' },
    });
    expect(ana.received).not.toMatch(new RegExp(`Jab|Counters|${coach.userId}`));

    await ana.given(shareOp(invitation.entityId, { action: 'accept' }));
    await bench.settle();

    const order = ana.events.flatMap(({ changes }) => changes.map((c) => c.entityType));
    expect(order.slice(-3)).toEqual(['folder', 'move', 'flow']);
    expect(ana.data(flow)).toEqual({
      ...coach.data(flow),
      sharedVia: { shareId: invitation.entityId },
    });
    expect(coach.data(invitation).status).toBe('accepted');
  });

  it('needs Pro, a verified address, a folder of ones own and someone else', async () => {
    const { bench, coach, ana, camp } = await coachAndStudent();
    const [free, unverified] = [await bench.user('free'), await bench.user('new', 'pro')];
    unverified.account.emailVerified = false;
    await bench.server.grant(ana.userId, 'pro');
    const own = newFolder();
    const errorOf = async (user) => (await user.push([own, invite(own, 'ana')]))[1].error;

    expect(await errorOf(free)).toMatchObject({ code: 'PRO_REQUIRED', gate: 'paywall' });
    expect(await errorOf(unverified)).toMatchObject({ code: 'EMAIL_NOT_VERIFIED' });
    expect(await ana.codes(invite(camp, 'free'))).toEqual(['SHARE_READ_ONLY']);
    expect(
      await coach.codes(
        invite(camp, 'nobody'),
        invite(camp, 'coach'),
        invite(camp, 'ana'),
        invite(newFolder(), 'free'),
        invite(camp, 'no handle'),
        invite(camp, 'free', 'admin'),
        shareOp(randomUUID(), { action: 'invite', folderId: 7, toHandle: 'free', role: 'read' }),
        shareOp(randomUUID(), { action: 'transfer' }),
      ),
    ).toEqual([
      'USER_NOT_FOUND',
      'INVALID_OP',
      'SHARE_STATE',
      'REFERENCE_MISSING',
      ...Array(4).fill('INVALID_OP'),
    ]);
  });

  it('is refused to the 101st person, until someone is removed', async () => {
    const bench = new ShareBench();
    const coach = await bench.user('coach', 'pro');
    const camp = newFolder();
    const all = Array.from({ length: 101 }, (_, n) => invite(camp, `student_${n}`));
    for (const { payload } of all) await bench.user(payload.toHandle);
    await coach.given(camp, ...all.slice(0, 100));

    expect((await coach.send(all[100])).error).toMatchObject({
      code: 'SHARE_CAP_REACHED',
      gate: 'cap',
    });
    await coach.given(shareOp(all[0].entityId, { action: 'remove' }), all[100]);
  });

  it('cannot be used to flood someone', async () => {
    const { bench, coach, camp } = await coachAndStudent();
    await bench.user('ben');
    const again = () => {
      const invitation = invite(camp, 'ben');
      return [invitation, shareOp(invitation.entityId, { action: 'remove' })];
    };
    const folders = Array.from({ length: 11 }, () => newFolder());
    await coach.given(...folders, ...folders.slice(1).map((folder) => invite(folder, 'ana')));
    expect(await coach.codes(invite(folders[0], 'ana'))).toEqual(['SHARE_CAP_REACHED']);

    for (const count of [200, 89])
      await coach.given(...Array.from({ length: count }, again).flat());
    expect(await coach.codes(again()[0])).toEqual(['SHARE_CAP_REACHED']);
    bench.clock.time += 86_400_000;
    await coach.given(...again());
  });

  it('can be declined, and is then neither shown nor accepted', async () => {
    const { bench, coach, camp } = await coachAndStudent();
    const ben = await bench.user('ben');
    const invitation = invite(camp, 'ben');
    await coach.given(invitation);
    await bench.settle();
    await ben.given(shareOp(invitation.entityId, { action: 'remove' }));

    expect(coach.data(invitation).status).toBe('declined');
    expect(ben.change(invitation).evicted).toBe(true);
    expect(await ben.codes(shareOp(invitation.entityId, { action: 'accept' }))).toEqual([
      'NOT_SHARED',
    ]);
  });

  it('is answered only by the person invited, who cannot raise their own role', async () => {
    const { bench, coach, ana, camp, shareId } = await coachAndStudent('read');
    const bens = invite(camp, (await bench.user('ben')).account.handle);
    await coach.given(bens);
    const forBen = (action) => ({ ...shareOp(bens.entityId, { action }), shareId });

    expect(
      await ana.codes(
        shareOp(shareId, { action: 'setRole', role: 'write' }),
        forBen('accept'),
        forBen('remove'),
        { ...invite(camp, 'ben'), shareId },
      ),
    ).toEqual(['SHARE_READ_ONLY', 'NOT_SHARED', 'NOT_SHARED', 'NOT_SHARED']);
    expect(await coach.codes(shareOp(bens.entityId, { action: 'accept' }))).toEqual([
      'SHARE_STATE',
    ]);
  });
});

describe('a participant', () => {
  it('edits only while the role is write', async () => {
    const { bench, coach, ana, flow, shareId } = await coachAndStudent('read');
    const rename = edit(flow, 1, { name: 'Slips' });
    expect(await ana.codes(rename)).toEqual(['SHARE_READ_ONLY']);

    await coach.given(shareOp(shareId, { action: 'setRole', role: 'write' }));
    await bench.settle();

    expect(ana.data(share(shareId)).role).toBe('write');
    await ana.given(rename);
  });

  it.each(['coach', 'ana'])('loses everything when %s ends the share', async (who) => {
    const gym = await coachAndStudent();
    const { bench, coach, ana, camp, jab, flow, shareId } = gym;
    await gym[who].given(shareOp(shareId, { action: 'remove' }));
    await coach.given(edit(flow, 1, { name: 'Afterwards' }));
    await bench.settle();

    const changes = [share(shareId), camp, jab, flow].map((ref) => ana.change(ref));
    expect(changes).toEqual(changes.map(() => expect.objectContaining({ evicted: true })));
    expect(ana.received).not.toContain('Afterwards');
    expect(coach.data(share(shareId)).status).toBe(who === 'ana' ? 'left' : 'removed');
  });

  it("can leave a share that has ended, and adds nothing to the owner's log", async () => {
    const { coach, ana, shareId } = await coachAndStudent();
    await coach.given(shareOp(shareId, { action: 'remove' }));
    const before = coach.events.length;

    await ana.given(shareOp(shareId, { action: 'remove' }));
    expect(coach.events).toHaveLength(before);
  });

  it('gets it all again, at newer revisions, when invited back', async () => {
    const { bench, coach, ana, camp, flow, shareId } = await coachAndStudent();
    await coach.given(shareOp(shareId, { action: 'remove' }));
    await bench.settle();
    await bench.share(coach, camp, ana);

    expect(ana.change(flow)).toMatchObject({ revision: 3, data: { name: 'Counters' } });
    expect((await ana.send(edit(flow, 3, { name: 'Back' }))).status).toBe('applied');
  });

  it('has nothing while the folder is deleted', async () => {
    const { bench, coach, ana, camp, flow } = await coachAndStudent();
    await coach.given(remove(camp, 1));
    await bench.settle();
    expect([ana.names('folder'), ana.names('flow'), ana.names('move')]).toEqual([[], [], []]);
    expect(await ana.codes(edit(flow, 1, { name: 'Late' }))).toEqual(['NOT_SHARED']);

    await coach.given(restore(camp, 2));
    await bench.settle();
    expect(ana.names('flow')).toEqual(['Counters']);
  });

  it('keeps two flows of their own on the Free plan, however many are shared', async () => {
    const { ana, camp } = await coachAndStudent();
    const [first, second] = [newFlow(), newFlow()];
    await ana.given(newFlow({ folderId: camp.entityId }), first, second);

    await ana.given(edit(first, 1, { name: 'Mine' }), edit(second, 1, { name: 'Mine too' }));
    expect(await ana.codes(newFlow())).toEqual(['FLOW_CAP_REACHED']);
  });

  it("is held to the owner's plan after a downgrade, and is offered no upgrade", async () => {
    const { bench, coach, ana, camp, flow } = await coachAndStudent();
    const third = newFlow({ folderId: camp.entityId });
    await coach.given(third);
    await bench.server.grant(coach.userId, 'free');
    await bench.settle();

    const [oldest, ...refused] = await ana.push([
      edit(flow, 1, { name: 'Still writable' }),
      edit(third, 1, { name: 'Over the cap' }),
      newFlow({ folderId: camp.entityId }),
    ]);
    expect(oldest.status).toBe('applied');
    for (const { error } of refused) {
      expect([error.code, error.gate]).toEqual(['SHARE_READ_ONLY', undefined]);
    }
    expect(ana.live('flow')).toHaveLength(2);
  });
});
