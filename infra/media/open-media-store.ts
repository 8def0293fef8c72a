import { join } from 'node:path';
import { FolderStore } from './folder-store.js';
import type { MediaStore, S3Settings } from './media-store.js';

export interface MediaPlace {
  readonly dataDir: string;
  readonly s3: S3Settings | undefined;
}

/** It touches nothing until it is used: the S3 library is slow to load, and few requests need it. */
export function openMediaStore({ dataDir, s3 }: MediaPlace): MediaStore {
  if (s3 === undefined) return new FolderStore(join(dataDir, 'media'));
  let opening: Promise<MediaStore> | undefined;
  let opened: MediaStore | undefined;
  const store = (): Promise<MediaStore> =>
    (opening ??= import('./s3-store.js').then(({ S3Store }) => (opened = new S3Store(s3))));
  return {
    put: async (key, bytes) => (await store()).put(key, bytes),
    get: async (key, range) => (await store()).get(key, range),
    remove: async (key) => (await store()).remove(key),
    removeUser: async (userId) => (await store()).removeUser(userId),
    close: () => opened?.close(),
  };
}
