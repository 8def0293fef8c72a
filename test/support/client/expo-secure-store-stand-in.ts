import { memorySecureStore } from '../../../client/src/index.js';

const AFTER_FIRST_UNLOCK_THIS_DEVICE_ONLY = 1;

/** `backedUp` has the keys that iOS would carry to another phone. */
export function expoSecureStoreStandIn() {
  const store = memorySecureStore();
  const backedUp = new Set<string>();
  return {
    ...store,
    AFTER_FIRST_UNLOCK_THIS_DEVICE_ONLY,
    backedUp,
    setItemAsync(key: string, value: string, options?: { keychainAccessible?: number }) {
      if (options?.keychainAccessible !== AFTER_FIRST_UNLOCK_THIS_DEVICE_ONLY) backedUp.add(key);
      return store.setItemAsync(key, value);
    },
  };
}
