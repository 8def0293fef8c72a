import type { ConflictPolicy } from '../../client/src/index.js';
import { marksIn } from './ledger.js';
import { shareActions } from './share-actions.js';
import type { SimDevice } from './sim-device.js';
import type { World } from './world.js';

const TYPES = { move: 4, flow: 4, folder: 2 };
const POLICIES: ConflictPolicy[] = ['merge', 'clientWins', 'serverWins', 'newest', 'strict'];

/** What a person does in the app, through the public API alone. */
export function userActions(world: World, device: SimDevice) {
  const { chance, ledger } = world;
  const { client, name, user } = device;

  const choose = async () => {
    const type = chance.weighted(TYPES);
    const collection = client.collection(type);
    // The same few, mostly, so that devices meet on them.
    const items = (await collection.list()).toSorted((a, b) => (a.id < b.id ? -1 : 1));
    const filed = items.filter(({ data }) => data['sharedVia'] ?? data['folderId']);
    if (filed.length > 0 && chance.odds(0.6))
      return { type, collection, item: chance.pick(filed.slice(0, 2)) };
    return { type, collection, item: chance.pick(chance.odds(0.7) ? items.slice(0, 2) : items) };
  };

  /** Now and then one that another user has chosen, which may be shared or private. */
  const newId = async (type: string) => {
    if (!world.sharing || !chance.odds(0.15)) return chance.uuid();
    const [id] = chance.pick([...ledger.created].filter(([, by]) => by !== user.userId)) ?? [];
    if (!id || world.audience.knows(user.userId, id) || (await client.collection(type).get(id))) {
      return chance.uuid();
    }
    world.count('idCollision');
    ledger.touch('a namesake', id);
    return id;
  };

  /** With sharing, most new things go in a folder, and some edits move a flow in or out. */
  const links = async (type: string, isNew = false) => {
    const files =
      type === 'flow' ? chance.odds(isNew ? 0.7 : 0.2) : type === 'move' && chance.odds(0.1);
    if (!world.sharing || !files) return uses(type);
    const folder = chance.pick([...(await client.folders.list()), ...(isNew ? [] : [undefined])]);
    return { ...(await uses(type)), folderId: folder?.id ?? null };
  };

  const uses = async (type: string) => {
    if (type === 'move' || chance.odds(0.5)) return {};
    const target = chance.pick(await client.collection(type === 'flow' ? 'move' : type).list());
    if (type === 'folder') return { parentId: target?.id ?? null };
    return { nodes: target ? [{ id: 'n1', moveId: target.id }] : [] };
  };

  const orWithdraw = <T>(action: Promise<T>, withdraw: () => void) =>
    action.catch((error) => {
      withdraw();
      throw error;
    });

  const saving = async (
    id: string,
    replacing: unknown,
    save: (mark: string) => Promise<unknown>,
  ) => {
    const mark = ledger.newMark();
    const withdraw = ledger.touch(name, id, replacing);
    ledger.place(name, mark);
    world.audience.allow(user.userId, mark);
    world.note(name, 'saves', mark, 'in', id, 'over', replacing);
    await orWithdraw(save(mark), withdraw);
    ledger.saved.set(mark, name);
  };

  const actions = {
    async create() {
      const type = chance.weighted(TYPES);
      const id = await newId(type);
      const rest = await links(type, true);
      if (!ledger.created.has(id)) ledger.created.set(id, user.userId);
      world.audience.allow(user.userId, id);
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

    async typeInEditor() {
      if (!device.editor || chance.odds(0.15)) {
        const { type, item } = await choose();
        device.editor = item && { type, item };
      }
      const { editor } = device;
      if (!editor) return;
      const [collection, from] = [client.collection(editor.type), editor.item];
      const field = chance.pick(['name', 'notes']);
      const save = async (value: unknown) => {
        editor.item = await collection.save({ [field]: value }, { from });
      };
      // It may replace what it shows and what this device has written since, and nothing else.
      const current = await collection.get(from.id);
      const own = ledger.placedBy(name, current?.data[field]);
      // Typing into an editor that outlived the entity's deletion is meant to make a copy.
      if (!current) ledger.editors.get(from.id)?.add(`${name}, from before the deletion`);
      if (chance.odds(0.8)) return saving(from.id, [from.data[field], own], save);
      const withdraw = ledger.touch(
        name,
        from.id,
        own.filter((mark) => mark !== from.data[field]),
      );
      await orWithdraw(save(from.data[field]), withdraw);
    },

    async pin() {
      const flow = chance.pick(await client.flows.list());
      if (!flow) return;
      ledger.touch(name, flow.id);
      await client.flows.pin(flow.id, !flow.data.pinned);
    },

    async changeSettings() {
      const from = await client.settings.get();
      const field = chance.pick(['locale', 'timeZone']);
      const forgotten = from.revision === 0 && ledger.loggedOut.has(name) && !device.hasCursor;
      await saving(from.id, from.data[field], (mark) => {
        if (forgotten) ledger.savedOverDefaults.add(mark);
        return client.settings.save({ [field]: mark }, { from });
      });
    },

    async remove() {
      const { collection, item } = await choose();
      if (!item) return;
      const withdraw = ledger.touch(name, item.id, item.data, true);
      await orWithdraw(collection.delete(item.id), withdraw);
    },

    async restore() {
      const deleted = chance.pick(await client.recentlyDeleted.get());
      if (!deleted) return;
      ledger.touch(name, deleted.entityId);
      const { data } = await client.collection(deleted.entityType).restore(deleted.entityId);
      ledger.place(name, data);
    },

    async undoOrRedo() {
      const { collection, item } = await choose();
      if (!item) return;
      const withdraw = ledger.touch(name, item.id, ledger.placedBy(name, item.data));
      const step = chance.odds(0.7) ? collection.undo(item.id) : collection.redo(item.id);
      if (!(await orWithdraw(step, withdraw))) return withdraw();
      withdraw(marksIn((await collection.get(item.id))?.data));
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

    ...shareActions(world, device),

    syncNow: () => (chance.odds(0.3) ? client.sync.verify() : client.sync.now()),

    async cancelSync() {
      client.sync.cancel();
    },

    async leaveAndReturn() {
      world.scheduler.after(chance.between(1, 20_000), () => client.sync.foreground());
      await client.sync.background();
    },

    clearCache: () => ledger.forget(name, () => client.storage.clearCache()),

    logOut() {
      ledger.loggedOut.add(name);
      return ledger.forget(name, () => client.account.logOut());
    },

    async logIn() {
      if (device.signingIn) return;
      device.signingIn = true;
      const credentials = { email: `${user.handle}@example.com`, password: 'unchecked' };
      await client.account.logIn(credentials).finally(() => (device.signingIn = false));
      device.editor = undefined;
    },
  };
  return actions;
}

export type Action = keyof ReturnType<typeof userActions>;
