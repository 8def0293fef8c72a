import type { FileSource } from './api.js';

interface ExpoFile {
  readonly exists: boolean;
  readonly size: number;
  copy(destination: never): void | Promise<void>;
  delete(): void;
  open(): {
    offset: number | null;
    readBytes(length: number): Uint8Array | Promise<Uint8Array>;
    close(): void;
  };
}

interface ExpoDirectory {
  readonly uri: string;
  readonly exists: boolean;
  create(): void;
  list(): { readonly name: string }[];
}

/** What is used of `expo-file-system`, from SDK 54 on. */
export interface ExpoFileSystem {
  readonly File: new (...path: string[]) => ExpoFile;
  readonly Directory: new (...path: string[]) => ExpoDirectory;
  readonly Paths: { readonly document: { readonly uri: string } };
}

/** Keeps the file at a picker's `uri` among the app's documents, which the system never clears. */
export function expoFiles(
  { File, Directory, Paths }: ExpoFileSystem,
  name = 'handz-uploads',
): FileSource<string> {
  const folder = (): ExpoDirectory => {
    const directory = new Directory(Paths.document.uri, name);
    if (!directory.exists) directory.create();
    return directory;
  };
  const copyOf = (id: string): ExpoFile => new File(folder().uri, id);
  return {
    size: (uri) => later(() => new File(uri).size),
    keep: (uri, id) => later(() => new File(uri).copy(copyOf(id) as never)),
    read: (id, offset, length) =>
      later(async () => {
        const handle = copyOf(id).open();
        try {
          handle.offset = offset;
          return (await handle.readBytes(length)) as Uint8Array<ArrayBuffer>;
        } finally {
          handle.close();
        }
      }),
    remove: (id) => later(() => void (copyOf(id).exists && copyOf(id).delete())),
    list: () =>
      later(() =>
        folder()
          .list()
          .map((file) => file.name),
      ),
  };
}

/** Expo's calls block, so each waits for the screen to have its turn. */
async function later<T>(work: () => T | Promise<T>): Promise<T> {
  await new Promise((resolve) => setTimeout(resolve, 0));
  return work();
}
