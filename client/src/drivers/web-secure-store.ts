import type { SecureStore } from '../api/options.js';

/** `localStorage` or `sessionStorage`. */
export interface WebStorage {
  getItem(key: string): string | null;
  setItem(key: string, value: string): void;
  removeItem(key: string): void;
}

/** A browser has no keychain: any script on the origin can read what this keeps. */
export function webSecureStore(storage: WebStorage): SecureStore {
  return {
    getItemAsync: (key) => new Promise((resolve) => resolve(storage.getItem(key))),
    setItemAsync: (key, value) => new Promise((resolve) => resolve(storage.setItem(key, value))),
    deleteItemAsync: (key) => new Promise((resolve) => resolve(storage.removeItem(key))),
  };
}
