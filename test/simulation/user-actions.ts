import type { ConflictPolicy } from '../../client/src/index.js';
import type { SimDevice } from './sim-device.js';
import type { World } from './world.js';

const TYPES = { move: 4, flow: 4, folder: 2 };
const POLICIES: ConflictPolicy[] = ['merge', 'clientWins', 'serverWins', 'newest', 'strict'];

/** What a person does in the app, through the public API alone. */
export function userActions(world: World, device: SimDevice) {
  const { chance, ledger } = world;
  const { client, name } = device;

  const choose = async () => {
    const type = chance.weighted(TYPES);
    const collection = client.collection(type);
    // The same few, mostly, so that devices meet on them.
    const items = (await collection.list()).toSorted((a, b) => (a.id < b.id ? -1 : 1));
    return { type, collection, item: chance.pick(chance.odds(0.7) ? items.slice(0, 2) : items) };
  };

  const links = async (type: string) => {
    if (type === 'move' || chance.odds(0.5)) return {};
    const target = chance.pick(await client.collection(type === 'flow' ? 'move' : type).list());
    if (type === 'folder') return { parentId: target?.id ?? null };
    return { nodes: target ? [{ id: 'n1', moveId: target.id }] : [] };
  };

  const saving = async (id: string, replacing: unknown, save: (mark: string) => unknown) => {
    const mark = ledger.newMark();
    ledger.touch(name, id, replacing);
    world.note(name, 'saves', mark, 'in', id, 'over', replacing);
    await save(mark);
    ledger.saved.set(mark, name);
  };

  const actions = {
    async create() {
      const [type, id] = [chance.weighted(TYPES), chance.uuid()];
      const rest = await links(type);
      ledger.created.add(id);
      await saving(id, null, (mark) => client.collection(type).save({ ...rest, id, name: mark }));
    },

    async edit() {
      const { type, collection, item } = await choose();
      if (!item) return actions.create();
      const field = chance.pick(['name', 'notes']);
      const rest = await links(type);
      const onConflict = chance.odds(0.25) ? chance.pick(POLICIES) : undefined;
      await saving(item.id, item.data[field], (mark) =>
        collection.save({ ...rest, [field]: mark }, { from: item, onConflict }),
      );
    },

    async changeSettings() {
      const from = await client.settings.get();
      const field = chance.pick(['locale', 'timeZone']);
      await saving(from.id, from.data[field], (mark) =>
        client.settings.save({ [field]: mark }, { from }),
      );
    },

    async remove() {
      const { collection, item } = await choose();
      if (!item) return;
      ledger.touch(name, item.id, item.data);
      await collection.delete(item.id);
    },

    async restore() {
      const deleted = chance.pick(await client.recentlyDeleted.get());
      if (!deleted) return;
      ledger.touch(name, deleted.entityId);
      await client.collection(deleted.entityType).restore(deleted.entityId);
    },

    async undoOrRedo() {
      const { collection, item } = await choose();
      if (!item) return;
      ledger.touch(name, item.id, item.data);
      await (chance.odds(0.7) ? collection.undo(item.id) : collection.redo(item.id));
    },

    async resolve() {
      const conflict = chance.pick(await client.conflicts.list());
      if (!conflict) return;
      const choice = chance.pick(['keepMine', 'keepTheirs', 'keepBoth'] as const);
      await client.conflicts.resolve(conflict.id, conflict.data.decision ? 'undo' : choice);
    },

    async handleSetAside() {
      const refused = chance.pick(await client.setAside.get());
      if (!refused) return;
      const { opId, entityId, entityType, data } = refused;
      const choice = chance.weighted({ retry: 2, edit: 1, discard: 1 });
      if (choice === 'retry') return client.setAside.retry(opId, { onConflict: 'copy' });
      if (choice === 'discard') {
        ledger.touch(name, entityId, data);
        return client.setAside.discard(opId);
      }
      const field = entityType === 'settings' ? 'locale' : 'notes';
      await saving(entityId, data?.[field], (mark) =>
        client.setAside.edit(opId, { [field]: mark }),
      );
    },

    syncNow: () => (chance.odds(0.3) ? client.sync.verify() : client.sync.now()),

    async cancelSync() {
      client.sync.cancel();
    },

    async leaveAndReturn() {
      world.scheduler.after(chance.between(1, 20_000), () => client.sync.foreground());
      await client.sync.background();
    },

    async clearCache() {
      ledger.cacheCleared = true;
      await client.storage.clearCache();
    },

    async logOut() {
      ledger.cacheCleared = true;
      await client.account.logOut();
    },

    async logIn() {
      if (device.signingIn) return;
      device.signingIn = true;
      const credentials = { email: 'coach@example.com', password: 'unchecked' };
      await client.account.logIn(credentials).finally(() => (device.signingIn = false));
    },
  };
  return actions;
}

export type Action = keyof ReturnType<typeof userActions>;
