import { randomUUID } from 'node:crypto';
import { Component, createElement, type ReactNode, StrictMode } from 'react';
import { nodeSqlite } from '../../client/src/drivers/node.js';
import { type Client, createClient, memorySecureStore } from '../../client/src/index.js';
import {
  SyncProvider,
  useAccount,
  useCollection,
  useConflicts,
  useEntity,
  useLive,
  useSyncStatus,
} from '../../client/src/react/index.js';
import { render } from '../support/client/render.js';
import { temporaryFolders } from '../support/client/temporary-folder.js';
import { sharedDeployment } from '../support/deployment.js';
import { until } from '../support/until.js';

const newFolder = temporaryFolders();
const deployment = sharedDeployment();
const cleanups: (() => unknown)[] = [];
let url: string;
let credentials: { email: string; password: string };
let client: Client;
/** Every query waits for this. */
let disk: Promise<void> | undefined;

beforeAll(async () => void ({ url } = await deployment.start()));
beforeEach(async () => {
  credentials = { email: `${randomUUID()}@example.com`, password: 'jab cross hook' };
  client = newClient();
  await client.account.signUp(credentials);
});
afterEach(async () => {
  for (const cleanup of cleanups.splice(0)) await cleanup();
});

function newClient() {
  const made = createClient({
    url,
    async openDatabase(options) {
      const { query, close } = await nodeSqlite({ directory: newFolder() })(options);
      return { query: async (sql, params) => (await disk, query(sql, params)), close };
    },
    secureStore: memorySecureStore(),
    sync: { automatic: false },
  });
  cleanups.unshift(() => made.close());
  return made;
}

/** Records what a hook gives at each render. */
function mount<T>(useHook: () => T) {
  const values: T[] = [];
  const Probe = () => (values.push(useHook()), null);
  const tree = () =>
    createElement(StrictMode, null, createElement(SyncProvider, { client }, createElement(Probe)));
  const screen = render(tree());
  cleanups.unshift(() => screen.unmount());
  return {
    values,
    rerender: () => screen.update(tree()),
    unmount: () => screen.unmount(),
    gives: (expected: unknown) =>
      until(() => (expect(values.at(-1)).toEqual(expected), true), 'the hook gives the value'),
  };
}

describe('the React hooks', () => {
  it('follow a collection from its first read through saves and deletions', async () => {
    const names = mount(() => useCollection(client.moves)?.map(({ data }) => data.name));
    await names.gives([]);
    expect(names.values[0]).toBeUndefined();

    const jab = await client.moves.save({ name: 'Jab' });
    await client.moves.save({ name: 'Cross' });
    await names.gives(['Cross', 'Jab']);

    await client.moves.delete(jab.id);
    await names.gives(['Cross']);
  });

  it('apply a changed inline filter and order at once, with no new query', async () => {
    for (const name of ['Hook', 'Jab', 'Jab to the body']) await client.moves.save({ name });
    const watch = jest.spyOn(client.moves, 'watch');
    let search = 'Hook';
    const names = mount(() =>
      useCollection(client.moves, {
        where: ({ name }) => name.includes(search),
        compare: (left, right) => right.name.length - left.name.length,
      })?.map(({ data }) => data.name),
    );
    await names.gives(['Hook']);
    watch.mockClear();

    search = 'Jab';
    names.rerender();

    await names.gives(['Jab to the body', 'Jab']);
    expect(watch).not.toHaveBeenCalled();
  });

  it('take an entity from Saved locally to Saved, and to null when it is deleted', async () => {
    const { id } = await client.flows.save({ name: 'Entries' });
    const flow = mount(() => useEntity(client.flows, id));
    const item = expect.objectContaining({ id });
    await flow.gives({ item, status: 'Saved locally' });

    await client.sync.now();
    await flow.gives({ item, status: 'Saved' });

    await client.flows.delete(id);
    await client.sync.now();
    await flow.gives({ item: null, status: 'Saved' });
  });

  it("never show one entity under another's id", async () => {
    const [jab, hook] = [
      await client.moves.save({ name: 'Jab' }),
      await client.moves.save({ name: 'Hook' }),
    ];
    let id = jab.id;
    const move = mount(() => [id, useEntity(client.moves, id).item?.data.name]);
    await move.gives([jab.id, 'Jab']);

    id = hook.id;
    move.rerender();

    await move.gives([hook.id, 'Hook']);
    expect(move.values).not.toContainEqual([hook.id, 'Jab']);
  });

  it('show Saving... while a save is being written', async () => {
    const { id } = await client.moves.save({ name: 'Jab' });
    const status = mount(() => useEntity(client.moves, id).status);
    await status.gives('Saved locally');
    let finishWriting!: () => void;
    disk = new Promise((resolve) => (finishWriting = resolve));

    const saved = client.moves.save({ id, notes: 'Chin down' });
    await status.gives('Saving...').finally(finishWriting);

    await saved;
    await status.gives('Saved locally');
  });

  it('count the ops that wait', async () => {
    const pending = mount(() => useSyncStatus().pendingCount);

    await client.moves.save({ name: 'Jab' });
    await pending.gives(1);

    await client.sync.now();
    await pending.gives(0);
  });

  it('follow the settings', async () => {
    const mode = mount(() => useLive(client.settings)?.data.builderMode);
    await mode.gives('canvas');

    await client.settings.save({ builderMode: 'outline' });

    await mode.gives('outline');
  });

  it("show a guest, and none of the account's data, after a logout", async () => {
    await client.moves.save({ name: 'Jab' });
    const screen = mount(() => [useAccount().kind, useCollection(client.moves)?.length]);
    await screen.gives(['signedIn', 1]);

    await client.account.logOut();

    await screen.gives(['guest', 0]);
  });

  it('list a conflict until it is resolved', async () => {
    const other = newClient();
    await other.account.logIn(credentials);
    const { id } = await client.moves.save({ name: 'Jab' });
    for (const device of [client, other]) await device.sync.now();
    const conflicts = mount(() => useConflicts()?.map(({ data }) => data.entityId));

    await other.moves.save({ id, notes: 'theirs' });
    await client.moves.save({ id, notes: 'mine' });
    for (const device of [other, client]) await device.sync.now();
    await conflicts.gives([id]);

    await client.conflicts.resolve((await client.conflicts.list())[0]!.id, 'keepBoth');
    await client.sync.now();
    await conflicts.gives([]);
  });

  it('leave no subscription behind when unmounted', async () => {
    let subscriptions = 0;
    const query = client.moves.watch();
    const subscribe = () => (subscriptions++, () => void subscriptions--);
    const source = { watch: () => ({ getSnapshot: query.getSnapshot, subscribe }) };
    const screen = mount(() => useLive(source));
    await until(() => subscriptions === 1, 'it has subscribed');

    screen.unmount();

    await until(() => subscriptions === 0, 'it has unsubscribed');
  });

  it('name the missing provider', async () => {
    class Boundary extends Component<{ children: ReactNode }, { message?: string }> {
      override state: { message?: string } = {};
      static getDerivedStateFromError = ({ message }: Error) => ({ message });
      override render = () => this.state.message ?? this.props.children;
    }
    const Orphan = () => useAccount().kind;

    const screen = render(createElement(Boundary, null, createElement(Orphan)));
    const logged = jest.spyOn(console, 'error').mockImplementation(() => undefined);
    cleanups.push(() => logged.mockRestore());

    expect(await until(() => screen.toJSON(), 'it has rendered')).toContain('<SyncProvider');
  });
});
