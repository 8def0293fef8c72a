import type { SecureStore } from '../api/options.js';

/** What is used of `expo-secure-store`. */
export interface ExpoSecureStoreModule extends SecureStore {
  readonly AFTER_FIRST_UNLOCK_THIS_DEVICE_ONLY: number;
  setItemAsync(
    key: string,
    value: string,
    options?: { keychainAccessible?: number },
  ): Promise<void>;
}

/**
 * The Keychain's default class travels in backups. A restored phone would send an old refresh
 * token, which the server takes for theft, and so end the first phone's session too.
 */
export function expoSecureStore(module: ExpoSecureStoreModule): SecureStore {
  const options = { keychainAccessible: module.AFTER_FIRST_UNLOCK_THIS_DEVICE_ONLY };
  return {
    getItemAsync: (key) => module.getItemAsync(key),
    setItemAsync: (key, value) => module.setItemAsync(key, value, options),
    deleteItemAsync: (key) => module.deleteItemAsync(key),
  };
}
