import { randomUUID } from 'node:crypto';
import * as library from '../../client/src/index.js';
import { follow, phonesOnServer, syncAll, type Phone } from './phone.js';

const gym = phonesOnServer();
let phone: Phone;
beforeEach(async () => (phone = await gym.signedUp()));

/** A flow that the phone made and a tablet has too. */
async function shared(fields = {}) {
  const { id } = await phone.client.flows.save({ name: 'Counters', notes: 'First', ...fields });
  await phone.sync();
  const tablet = await (await phone.another()).sync();
  return { id, tablet, flows: phone.client.flows, opened: (await phone.client.flows.get(id))! };
}

async function tabletSaves(tablet: Phone, fields) {
  await tablet.client.flows.save(fields);
  await syncAll(tablet, phone);
}

async function syncedNotes() {
  const flows = await (await phone.sync()).client.flows.list();
  return flows.map(({ data }) => data.notes).sort();
}

describe('saving from an item', () => {
  it('refuses an item of another account', async () => {
    const from = await phone.client.moves.save({ name: 'Private' });
    await phone.client.account.logOut();
    phone.email = `${randomUUID()}@example.com`;
    await phone.signUp();

    const saving = phone.client.moves.save({ notes: 'More' }, { from });

    await expect(saving).rejects.toMatchObject({ code: 'INVALID_OP', path: 'from' });
    expect(await phone.client.queue.get()).toEqual([]);
  });

  it('does not count a remote change as seen after a save that changed nothing', async () => {
    const { id, tablet, flows, opened } = await shared();
    await tabletSaves(tablet, { id, notes: 'Tablet' });

    const from = await flows.save({ notes: 'First' }, { from: opened });
    await flows.save({ notes: 'Phone' }, { from });

    expect(await syncedNotes()).toEqual(['Phone', 'Tablet']);
  });

  it('does not count it as seen after a save that took the draft back', async () => {
    const { id, tablet, flows, opened } = await shared();
    await tabletSaves(tablet, { id, notes: 'Tablet' });

    let from = await flows.save({ notes: 'Typo' }, { from: opened });
    from = await flows.save({ notes: 'First' }, { from });
    await flows.save({ notes: 'Phone' }, { from });

    expect(from.data.notes).toBe('First');
    expect(await syncedNotes()).toEqual(['Phone', 'Tablet']);
  });

  it('keeps a remote change that lies under another local write', async () => {
    const { id, tablet, flows, opened } = await shared();
    await tabletSaves(tablet, { id, notes: 'Tablet' });
    await flows.pin(id);

    await flows.save({ notes: 'Phone' }, { from: opened });

    expect(await syncedNotes()).toEqual(['Phone', 'Tablet']);
    expect((await flows.get(id))?.data).toMatchObject({ notes: 'Tablet', pinned: true });
  });

  it("builds on this device's own later writes, synced or not", async () => {
    const { flows, conflicts } = phone.client;
    const from = await flows.save({ name: 'Counters' });
    await flows.save({ id: from.id, notes: 'Earlier' });
    await flows.pin(from.id);
    await phone.sync();

    await flows.save({ notes: 'Later' }, { from });

    expect(await syncedNotes()).toEqual(['Later']);
    expect((await flows.get(from.id))?.data.pinned).toBe(true);
    expect(await conflicts.list()).toEqual([]);
  });
});

describe('undo', () => {
  it('leaves a field that another device has changed since', async () => {
    const { id: moveId } = await phone.client.moves.save({ name: 'Jab' });
    const { id, tablet, flows } = await shared();
    await flows.save({ id, nodes: [{ id: 'a', moveId }] });
    await syncAll(phone, tablet);
    await tabletSaves(tablet, { id, nodes: ['a', 'b'].map((id) => ({ id, moveId })) });

    expect(await flows.undo(id)).toBe(false);

    expect((await flows.get(id))?.data.nodes).toHaveLength(2);
    expect(flows.watchUndo(id).getSnapshot()).toEqual({ canUndo: false, canRedo: false });
  });

  it('leaves the original once the edit has become a conflict copy', async () => {
    const { id, tablet, flows } = await shared();
    await flows.save({ id, notes: 'Phone' });
    await tabletSaves(tablet, { id, notes: 'Tablet' });

    expect(await flows.undo(id)).toBe(false);
    expect(await syncedNotes()).toEqual(['Phone', 'Tablet']);
  });

  it('does not delete what another device has added to', async () => {
    const { id, tablet, flows } = await shared();
    await tabletSaves(tablet, { id, notes: 'Tablet' });

    expect(await flows.undo(id)).toBe(false);
    expect(await syncedNotes()).toEqual(['Tablet']);
  });

  it('is not redone over a remote change', async () => {
    const { id, tablet, flows } = await shared();
    await flows.save({ id, notes: 'Phone' });
    await flows.undo(id);
    await tabletSaves(tablet, { id, notes: 'Tablet' });

    expect(await flows.redo(id)).toBe(false);
    expect(await syncedNotes()).toEqual(['Tablet']);
  });
});

describe('a conflict copy', () => {
  it('is not made by a pin', async () => {
    const { id, tablet, flows } = await shared();
    await flows.pin(id);

    await tabletSaves(tablet, { id, notes: 'Tablet' });

    expect(await flows.list()).toMatchObject([{ data: { notes: 'Tablet', pinned: true } }]);
  });

  it('has a label', async () => {
    const { id, tablet, flows } = await shared();
    await flows.save({ id, name: 'Mine' });
    await tabletSaves(tablet, { id, name: 'Theirs' });

    expect((await flows.list()).map(library.conflictLabel)).toEqual(['Conflict Copy', null]);
  });
});

describe('restoring before the deletion is sent', () => {
  it('sends nothing while the device holds the flow', async () => {
    const { id, flows } = await shared();
    await flows.delete(id);

    expect((await flows.restore(id)).status).toBe('Saved');
    expect(await phone.client.queue.get()).toEqual([]);
  });

  it('brings back a flow that another device has deleted too', async () => {
    const { id, tablet, flows } = await shared();
    await tablet.client.flows.delete(id);
    await tablet.sync();
    await flows.delete(id);
    await phone.database.query('DELETE FROM entities WHERE entity_id = ?', [id]);

    expect(await flows.restore(id)).toMatchObject({ id, data: { notes: 'First' } });
    expect(await syncedNotes()).toEqual(['First']);
  });

  it('shows a flow whose synced version the device no longer holds', async () => {
    const { id, flows } = await shared();
    await flows.delete(id);
    // As a logout leaves it: the queue is kept and the cache is not.
    await phone.database.query('DELETE FROM entities WHERE entity_id = ?', [id]);

    expect(await flows.restore(id)).toMatchObject({ id, data: { notes: 'First' } });
    expect(await phone.names('flow')).toEqual(['Counters']);
    expect(await syncedNotes()).toEqual(['First']);
    expect(await phone.client.conflicts.list()).toEqual([]);
  });
});

it('shows a flow that is typed back to a synced version which the device no longer holds', async () => {
  const { id, flows } = await shared();
  await flows.save({ id, notes: 'Second' });
  await phone.database.query('DELETE FROM entities WHERE entity_id = ?', [id]);

  expect(await flows.save({ id, notes: 'First' })).toMatchObject({ data: { notes: 'First' } });
  expect(await syncedNotes()).toEqual(['First']);
});

describe('deleting what was set aside', () => {
  async function deleteRefusedFlow() {
    for (const name of ['One', 'Two']) await phone.client.flows.save({ name });
    const { id } = await phone.client.flows.save({ name: 'Third', notes: 'An hour of work' });
    await phone.sync();
    await phone.client.flows.delete(id);
    return id;
  }

  it('keeps a refused flow restorable', async () => {
    const id = await deleteRefusedFlow();
    await (await phone.sync()).restart();
    const { flows, recentlyDeleted, setAside } = phone.client;

    expect(await setAside.get()).toEqual([]);
    expect(await recentlyDeleted.get()).toMatchObject([{ entityId: id, name: 'Third' }]);
    expect((await flows.restore(id)).data.notes).toBe('An hour of work');
    expect(await recentlyDeleted.get()).toEqual([]);
  });

  it('keeps a refused edit restorable after the deletion has synced', async () => {
    const { id, tablet, flows } = await shared();
    await flows.save({ id, notes: 'Refused' }, { onConflict: 'strict' });
    await tabletSaves(tablet, { id, notes: 'Tablet' });
    await tablet.client.flows.delete(id);
    await tablet.sync();

    await flows.delete(id);
    await phone.sync();

    expect((await flows.restore(id)).data.notes).toBe('Refused');
  });

  it('does not let a restore that waited for the server overwrite a save made meanwhile', async () => {
    const { id, tablet, flows, opened } = await shared();
    await tablet.client.flows.delete(id);
    await syncAll(tablet, phone);
    phone.intercept = async ({ path }, pass) => {
      if (path.endsWith('/versions')) await flows.save({ notes: 'Meanwhile' }, { from: opened });
      return pass();
    };

    await flows.restore(id);

    expect(await syncedNotes()).toEqual(['Meanwhile']);
  });

  it('keeps it through a cleared cache, and not past a logout', async () => {
    await deleteRefusedFlow();
    await phone.client.storage.clearCache();
    expect(await phone.client.recentlyDeleted.get()).toHaveLength(1);

    await phone.client.account.logOut();

    expect(await phone.database.query('SELECT * FROM deleted_drafts')).toEqual([]);
  });
});

describe('watching', () => {
  it('gives the same collection and singleton at each call', () => {
    const { client } = phone;

    expect(client.collection('move')).toBe(client.moves);
    expect(client.singleton('settings')).toBe(client.settings);
    expect(() => client.singleton('move')).toThrow('not a registered type');
  });

  it('reads only the changed entity again, through a save, a sync and a deletion', async () => {
    const { moves } = phone.client;
    const { id } = await moves.save({ name: 'Cross' });
    await moves.save({ name: 'Jab' });
    await phone.sync();
    const watched = moves.watch();
    const list = follow(watched);
    await list.reaches(await moves.list());
    const [, jab] = watched.getSnapshot()!;

    await moves.save({ id, name: 'Teep' });
    await phone.sync();
    await list.reaches(await moves.list());
    expect(watched.getSnapshot()![0]).toBe(jab);

    await moves.delete(id);
    await list.reaches([jab]);
  });

  it('counts flows for the cap without reading them', async () => {
    const { flows, entitlements } = phone.client;
    const capped = async () =>
      (await entitlements.get()).gatingReasonCodes.includes('FLOW_CAP_REACHED');
    const { id } = await flows.save({ name: 'Synced' });
    await phone.sync();
    await flows.pin(id);
    expect(await capped()).toBe(false);
    await flows.save({ name: 'Unsent' });
    const reads: string[] = [];
    phone.beforeSql = (sql) => reads.push(sql);

    expect(await capped()).toBe(true);
    expect(reads.filter((sql) => /AS data\b/.test(sql))).toHaveLength(1);
    await flows.delete(id);
    expect(await capped()).toBe(false);
  });
});
