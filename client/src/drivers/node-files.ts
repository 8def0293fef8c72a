import { constants, copyFile, mkdir, open, readdir, rm, stat } from 'node:fs/promises';
import type { FileHandle } from 'node:fs/promises';
import { join } from 'node:path';
import type { FileSource } from '../media/api.js';

/** Keeps the file at a path in `directory`, which is for this client alone. */
export function nodeFiles({ directory }: { directory: string }): FileSource<string> {
  const withCopy = async <T>(id: string, work: (file: FileHandle) => Promise<T>): Promise<T> => {
    const file = await open(join(directory, id), 'r');
    return work(file).finally(() => file.close());
  };
  return {
    size: async (path) => (await stat(path)).size,
    async keep(path, id) {
      await mkdir(directory, { recursive: true, mode: 0o700 });
      await copyFile(path, join(directory, id), constants.COPYFILE_FICLONE);
      // Windows refuses to sync a file that is open for reading.
      await withCopy(id, (file) => file.sync().catch(() => undefined));
    },
    read: (id, offset, length) =>
      withCopy(id, async (file) => {
        const bytes = new Uint8Array(length);
        return bytes.subarray(0, (await file.read(bytes, 0, length, offset)).bytesRead);
      }),
    remove: (id) => rm(join(directory, id), { force: true }),
    list: () => readdir(directory).catch(() => []),
  };
}
