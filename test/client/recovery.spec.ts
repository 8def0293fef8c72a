import { backUp } from './back-up.js';
import { phonesOnServer, syncAll } from './phone.js';

const gym = phonesOnServer();

describe('a server that is restored from an old backup', () => {
  it('gets back every edit and deletion once, however many devices hold them', async () => {
    const phone = await gym.signedUp();
    const [tablet, laptop] = [await phone.another(), await phone.another()];
    const { moves, flows, settings } = phone.client;
    const [jab, old] = [await moves.save({ name: 'Jab' }), await moves.save({ name: 'Old' })];
    await moves.save({ name: 'Untouched' });
    await phone.sync();
    const restore = await backUp(gym.deployment);
    await moves.save({ id: jab.id, name: 'Jab, first edit' });
    const brief = await moves.save({ name: 'Deleted since' });
    await syncAll(phone, laptop);
    const hook = await moves.save({ name: 'Hook' });
    await flows.save({ name: 'Counters', nodes: [{ id: 'n1', moveId: hook.id }] });
    await phone.sync();
    await moves.save({ id: hook.id, notes: 'Now later in the log than its flow' });
    await moves.save({ id: jab.id, name: 'Jab, second edit' });
    await Promise.all([moves.delete(old.id), moves.delete(brief.id)]);
    await settings.save({ haptics: false });
    await syncAll(phone, tablet);

    await restore(phone, tablet, laptop);
    await phone.sync();
    const recovered = (await phone.events()).length;
    await tablet.sync();
    expect(await phone.events()).toHaveLength(recovered);
    await syncAll(laptop, phone, tablet);

    const names = ['Hook', 'Jab, second edit', 'Untouched'];
    expect(await phone.serverNames()).toEqual(names);
    for (const device of [phone, tablet, laptop]) {
      expect([await device.names(), await device.names('flow')]).toEqual([names, ['Counters']]);
      expect((await device.client.settings.get()).data.haptics).toBe(false);
      expect(await device.client.queue.get()).toEqual([]);
    }
  });

  it('keeps newer work, rebases pending ops, and gets back the loser of a lost conflict', async () => {
    const phone = await gym.signedUp();
    const tablet = await phone.another();
    const { moves } = phone.client;
    const [a, b, c] = await Promise.all(['A', 'B', 'C'].map((name) => moves.save({ name })));
    await syncAll(phone, tablet);
    const restore = await backUp(gym.deployment);
    await tablet.client.moves.save({ id: c.id, name: 'C won' });
    await tablet.sync();
    await moves.save({ id: c.id, name: 'C lost' }, { onConflict: 'serverWins' });
    await moves.save({ id: a.id, name: 'A before the restore' });
    await moves.save({ id: b.id, name: 'B before the restore' });
    await phone.sync();
    await moves.save({ id: a.id, notes: 'Pending on revision 2' });
    await moves.save({ id: b.id, notes: 'Pending on revision 2' });

    await restore(phone, tablet);
    await tablet.sync();
    // The new log now has a revision 2 of its own.
    await tablet.client.moves.save({ id: a.id, name: 'A after the restore' });
    await syncAll(tablet, phone);

    expect((await moves.list()).map(({ data }) => data)).toEqual([
      { name: 'A after the restore' },
      { name: 'A before the restore', notes: 'Pending on revision 2', conflictOf: a.id },
      { name: 'B before the restore', notes: 'Pending on revision 2' },
      { name: 'C won' },
    ]);
    const kept = await phone.client.conflicts.list({ where: ({ entityId }) => entityId === c.id });
    expect(kept).toMatchObject([
      { data: { server: { revision: 2 }, incoming: { data: { name: 'C lost' } } } },
    ]);
  });

  it('deletes a flow whose lost version it has refused, and keeps that restorable', async () => {
    const phone = await gym.guest().signUp('pro');
    const { flows, setAside } = phone.client;
    for (const name of ['One', 'Two']) await flows.save({ name });
    const { id } = await flows.save({ name: 'In the backup' });
    await phone.sync();
    const restore = await backUp(gym.deployment);
    await flows.save({ id, name: 'Newer' });
    await phone.sync();
    await restore(phone);
    await phone.server.admin('POST', `/users/${phone.userId}/plan`, { plan: 'free' });
    await phone.sync();
    expect(await setAside.get()).toMatchObject([{ error: { code: 'FLOW_READ_ONLY' } }]);

    await flows.delete(id);
    await phone.sync();

    expect(await phone.names('flow')).toEqual(['One', 'Two']);
    expect(await phone.serverNames('flow')).toEqual(['One', 'Two']);
    expect((await flows.restore(id)).data.name).toBe('Newer');
  });

  it('lets a new account adopt the work of one that is younger than the backup', async () => {
    const restore = await backUp(gym.deployment);
    const phone = await gym.signedUp();
    const tablet = await phone.another();
    const { userId } = phone;
    const { id } = await phone.client.moves.save({ name: 'Synced' });
    await phone.client.settings.save({ haptics: false });
    await syncAll(phone, tablet);
    await phone.client.moves.save({ id, notes: 'Unsent' });
    await restore(phone, tablet);
    expect(await phone.client.sync.now()).toMatchObject({ error: { code: 'SIGN_IN_REQUIRED' } });
    await expect(phone.logIn()).rejects.toMatchObject({ code: 'INVALID_CREDENTIALS' });

    await phone.signUp();
    await tablet.logIn();
    for (const { client } of [phone, tablet]) {
      expect(await client.account.sealed()).toMatchObject([{ userId, adoptable: true }]);
      await client.account.adopt(userId);
    }
    await syncAll(phone, tablet);

    expect(await tablet.client.moves.list()).toMatchObject([
      { data: { name: 'Synced', notes: 'Unsent' }, status: 'Saved' },
    ]);
    expect((await tablet.client.settings.get()).data.haptics).toBe(false);
    expect([await phone.client.account.sealed(), await phone.client.conflicts.list()]).toEqual([
      [],
      [],
    ]);
  });

  it('keeps the cache of a lost account through a logout, unless told to discard it', async () => {
    const restore = await backUp(gym.deployment);
    const phone = await gym.signedUp();
    const tablet = await phone.another();
    const { userId } = phone;
    await phone.client.moves.save({ name: 'Only copy' });
    await syncAll(phone, tablet);
    await restore(phone, tablet);

    await phone.client.account.logOut();
    await tablet.client.account.logOut({ discardUnsent: true });

    expect(await tablet.client.account.sealed()).toEqual([]);
    expect(await phone.client.account.sealed()).toMatchObject([{ userId, entities: 1 }]);
    await phone.signUp();
    await phone.client.account.adopt(userId);
    expect(await (await phone.sync()).serverNames()).toEqual(['Only copy']);
  });
});
