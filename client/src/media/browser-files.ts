import type { FileSource } from './api.js';

/** Keeps a picked `File` or `Blob` in the origin's private file system, which outlasts a reload. */
export function browserFiles(name = 'handz-uploads'): FileSource<Blob> {
  const folder = async (): Promise<FileSystemDirectoryHandle> => {
    const root = await navigator.storage.getDirectory();
    return root.getDirectoryHandle(name, { create: true });
  };
  return {
    size: (blob) => Promise.resolve(blob.size),
    async keep(blob, id) {
      const file = await (await folder()).getFileHandle(id, { create: true });
      await blob.stream().pipeTo(await file.createWritable());
    },
    async read(id, offset, length) {
      const file = await (await (await folder()).getFileHandle(id)).getFile();
      return new Uint8Array(await file.slice(offset, offset + length).arrayBuffer());
    },
    async remove(id) {
      await (await folder()).removeEntry(id).catch((error: Error) => {
        if (error.name !== 'NotFoundError') throw error;
      });
    },
    async list() {
      const ids: string[] = [];
      for await (const id of (await folder()).keys()) ids.push(id);
      return ids;
    },
  };
}
