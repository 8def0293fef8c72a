import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expoSecureStore } from '../../client/src/drivers/expo.js';
import { fileSecureStore } from '../../client/src/drivers/node.js';
import { webSecureStore } from '../../client/src/drivers/wasm.js';
import { expoSecureStoreStandIn } from '../support/client/expo-secure-store-stand-in.js';
import { temporaryFolders } from '../support/client/temporary-folder.js';

const newFolder = temporaryFolders();

function webStorage() {
  const items = new Map<string, string>();
  return {
    getItem: (key: string) => items.get(key) ?? null,
    setItem: (key: string, value: string) => void items.set(key, value),
    removeItem: (key: string) => void items.delete(key),
  };
}

describe.each([
  ['expoSecureStore', () => expoSecureStore(expoSecureStoreStandIn())],
  ['fileSecureStore', () => fileSecureStore({ directory: join(newFolder(), 'new') })],
  ['webSecureStore', () => webSecureStore(webStorage())],
])('%s', (_, create) => {
  it('keeps the last value of a key until it is deleted', async () => {
    const store = create();
    await store.deleteItemAsync('token');
    await store.setItemAsync('token', 'old');
    await store.setItemAsync('token', 'new é');
    expect(await store.getItemAsync('token')).toBe('new é');

    await store.deleteItemAsync('token');

    expect(await store.getItemAsync('token')).toBeNull();
  });
});

it('keeps each secret in one private file inside its folder, whatever the key', async () => {
  const directory = newFolder();

  await fileSecureStore({ directory }).setItemAsync('../token', 'secret');

  const modes = readdirSync(directory).map((file) => statSync(join(directory, file)).mode & 0o777);
  expect(modes).toEqual([0o600]);
});
