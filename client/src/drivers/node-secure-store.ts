import { randomUUID } from 'node:crypto';
import { mkdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { SecureStore } from '../api/options.js';

export interface FileSecureStoreOptions {
  /** Holds one `<key>.secret` for each key. Created when missing. */
  directory: string;
}

/** Files that only their owner can read. They are not encrypted. */
export function fileSecureStore({ directory }: FileSecureStoreOptions): SecureStore {
  const pathOf = (key: string): string => join(directory, `${encodeURIComponent(key)}.secret`);
  return {
    async getItemAsync(key) {
      try {
        return await readFile(pathOf(key), 'utf8');
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code === 'ENOENT') return null;
        throw error;
      }
    },
    async setItemAsync(key, value) {
      await mkdir(directory, { recursive: true, mode: 0o700 });
      // Renamed into place, so that a crash leaves the old token or the new one, never half.
      const draft = `${pathOf(key)}.${randomUUID()}`;
      try {
        await writeFile(draft, value, { mode: 0o600, flush: true });
        await rename(draft, pathOf(key));
      } finally {
        await rm(draft, { force: true });
      }
    },
    deleteItemAsync: (key) => rm(pathOf(key), { force: true }),
  };
}
