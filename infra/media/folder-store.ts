import { mkdir, open, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { ByteRange } from '../../domain/media/byte-range.js';
import { syncFolder } from '../data-folder/sync-folder.js';
import { MediaStoreError, storeFailure, type MediaStore } from './media-store.js';

export class FolderStore implements MediaStore {
  constructor(private readonly folder: string) {}

  put(key: string, bytes: Uint8Array): Promise<void> {
    return writeDurably(join(this.folder, key), bytes).catch(storeFailure);
  }

  get(key: string, range: ByteRange): Promise<Buffer> {
    return readRange(join(this.folder, key), range).catch(storeFailure);
  }

  remove(key: string): Promise<void> {
    return rm(join(this.folder, key), { force: true }).catch(storeFailure);
  }

  removeUser(userId: string): Promise<void> {
    return rm(join(this.folder, userId), { force: true, recursive: true }).catch(storeFailure);
  }

  close(): void {
    // No file stays open between calls.
  }
}

async function writeDurably(path: string, bytes: Uint8Array): Promise<void> {
  const firstMade = await mkdir(dirname(path), { recursive: true, mode: 0o700 });
  const file = await open(path, 'w', 0o600);
  try {
    await file.writeFile(bytes);
    await file.sync();
  } finally {
    await file.close();
  }
  const top = dirname(firstMade ?? path);
  for (let folder = dirname(path); ; folder = dirname(folder)) {
    await syncFolder(folder);
    if (folder.length <= top.length) return;
  }
}

async function readRange(path: string, { start, end }: ByteRange): Promise<Buffer> {
  const file = await open(path, 'r');
  try {
    const bytes = Buffer.allocUnsafe(end - start);
    for (let filled = 0; filled < bytes.length;) {
      const { bytesRead } = await file.read(bytes, filled, bytes.length - filled, start + filled);
      if (bytesRead === 0) throw new MediaStoreError('missing');
      filled += bytesRead;
    }
    return bytes;
  } finally {
    await file.close();
  }
}
