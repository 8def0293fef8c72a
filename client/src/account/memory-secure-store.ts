import type { SecureStore } from '../api/options.js';

/** For scripts and tests. The session ends with the process. */
export function memorySecureStore(items: Map<string, string> = new Map()): SecureStore {
  return {
    getItemAsync: (key) => Promise.resolve(items.get(key) ?? null),
    setItemAsync: (key, value) => Promise.resolve(void items.set(key, value)),
    deleteItemAsync: (key) => Promise.resolve(void items.delete(key)),
  };
}
