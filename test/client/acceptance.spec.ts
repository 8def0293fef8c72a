import { until } from '../support/until.js';
import { follow, phonesOnServer, syncAll } from './phone.js';

const gym = phonesOnServer();

describe('working offline', () => {
  it('keeps an offline edit through a restart, shown as Saved locally', async () => {
    const phone = await gym.signedUp();
    const { id } = await phone.client.flows.save({ name: 'Counters' });
    await phone.sync();
    phone.offline = true;

    await phone.client.flows.save({ id, notes: 'Slip first' });
    await phone.restart();

    expect(await phone.client.flows.get(id)).toMatchObject({
      data: { name: 'Counters', notes: 'Slip first' },
      status: 'Saved locally',
    });
  });

  it('replays the queue when the network returns, and shows Saved with no duplicate', async () => {
    const phone = await gym.signedUp({ automatic: true });
    await phone.idle();
    phone.client.sync.setConditions({ network: 'none' });
    const { id } = await phone.client.flows.save({ name: 'Counters' });
    const status = follow(phone.client.flows.watchStatus(id));
    await status.reaches('Saved locally');
    expect(phone.status).toMatchObject({ connectivity: 'offline', pendingCount: 1 });

    phone.client.sync.setConditions({ network: 'cellular' });

    await status.reaches('Saved');
    expect(await phone.serverNames('flow')).toEqual(['Counters']);
    expect(phone.status).toMatchObject({ connectivity: 'online', pendingCount: 0 });
  });

  it('keeps both versions when two devices edit one flow', async () => {
    const phone = await gym.signedUp();
    const tablet = await phone.another();
    const { id } = await phone.client.flows.save({ name: 'Counters' });
    await syncAll(phone, tablet);

    await phone.client.flows.save({ id, name: 'From the phone' });
    await tablet.client.flows.save({ id, name: 'From the tablet' });
    await syncAll(phone, tablet, phone);

    for (const { client } of [phone, tablet]) {
      expect(await client.flows.list()).toMatchObject([
        { id, data: { name: 'From the phone' }, status: 'Saved' },
        { data: { name: 'From the tablet', conflictOf: id }, status: 'Saved' },
      ]);
      expect(await client.conflicts.list()).toMatchObject([{ data: { status: 'open' } }]);
    }
  });

  it('never sends a delete that is restored before it syncs', async () => {
    const phone = await gym.signedUp({ automatic: true });
    const { id } = await phone.client.flows.save({ name: 'Counters' });
    await phone.sync();
    phone.offline = true;

    await phone.client.flows.delete(id);
    phone.clock.advance(500);
    await until(() => phone.status.nextRetryAt, 'a sync has failed');
    expect(await phone.names('flow')).toEqual([]);
    expect(await phone.client.recentlyDeleted.get()).toMatchObject([
      { entityId: id, name: 'Counters', pending: true },
    ]);
    await phone.client.flows.restore(id);
    phone.offline = false;
    await phone.sync();

    expect(await phone.client.flows.get(id)).toMatchObject({ status: 'Saved', revision: 1 });
    expect(phone.sentOps.map(({ opType }) => opType)).toEqual(['UPSERT']);
  });

  it("refuses a guest's save, and stores nothing but the catalog", async () => {
    const entityId = '5b0f1a52-0000-4000-8000-000000000001';
    const ops = [{ opType: 'UPSERT', entityType: 'move', entityId, payload: { name: 'Teep' } }];
    await gym.server.admin('POST', '/catalog', { ops });
    const guest = await gym.guest().sync();
    guest.offline = true;
    await guest.restart();

    await expect(guest.client.flows.save({ name: 'Sandbox' })).rejects.toMatchObject({
      code: 'ACCOUNT_REQUIRED',
      gate: 'account',
    });

    expect(await guest.client.catalog.moves.list()).toMatchObject([{ data: { name: 'Teep' } }]);
    expect(await guest.client.entitlements.get()).toMatchObject({ canPersist: false });
    expect(guest.secrets.size).toBe(0);
    expect(
      await guest.database.query(
        'SELECT owner FROM entities UNION SELECT owner FROM streams UNION SELECT user_id FROM ops',
      ),
    ).toEqual([{ owner: 'catalog' }]);
  });

  it('shows Sync error and stops trying when the session has ended, until a new login', async () => {
    const phone = await gym.signedUp({ automatic: true });
    await phone.idle();
    const { accessToken: token } = JSON.parse(phone.secrets.get('handz.session')!);
    await gym.server.call('POST', '/v1/auth/logout', { token });
    const { id } = await phone.client.flows.save({ name: 'Counters' });
    const status = follow(phone.client.flows.watchStatus(id));

    phone.clock.advance(500);

    await status.reaches('Sync error');
    await until(() => !phone.status.syncing, 'the sync has ended');
    expect(phone.status.blockingErrors).toMatchObject([{ code: 'SIGN_IN_REQUIRED' }]);
    expect(phone.client.account.state.getSnapshot().kind).toBe('expired');
    expect(phone.clock.timerCount).toBe(0);

    await phone.logIn();
    await status.reaches('Saved');
    expect(phone.status.blockingErrors).toEqual([]);
  });

  it('shows a recovered draft after a crash, and none after an orderly exit', async () => {
    const phone = await gym.signedUp();
    await phone.client.moves.save({ name: 'Before going to the background' });
    await phone.client.sync.background();
    const { id } = await phone.client.moves.save({ name: 'Before the crash' });

    await phone.crash();

    const { recoveredDrafts } = phone.client;
    expect(await recoveredDrafts.get()).toEqual([{ entityType: 'move', entityId: id }]);
    await recoveredDrafts.dismiss();
    expect(await recoveredDrafts.get()).toEqual([]);
    expect(phone.status.pendingCount).toBe(2);
  });
});
