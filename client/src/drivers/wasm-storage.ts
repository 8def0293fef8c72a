import { DriverError } from '../driver-error.js';

/** Names the folder in the origin's private file system, and the lock on it. */
const POOL = 'handz-sqlite';
/** Long enough for the page before a reload to let go. */
const WAIT_MS = 3000;
const RETRY_MS = 50;
/** A database, its journal and temporary files. */
const FILES_FOR_A_DATABASE = 4;

export interface WasmDatabase {
  exec(sql: string): unknown;
  selectObjects(sql: string, bind?: (string | number | null)[]): unknown[];
  close(): void;
}

/** The part of `@sqlite.org/sqlite-wasm` that the driver uses. */
export interface WasmSqliteModule {
  oo1: { DB: new (file: string, flags: string) => WasmDatabase };
  installOpfsSAHPoolVfs(options: { name: string; directory: string }): Promise<{
    OpfsSAHPoolDb: new (file: string) => WasmDatabase;
    getFileCount(): number;
    reserveMinimumCapacity(files: number): Promise<unknown>;
  }>;
}

export type OpenFile = (file: string) => Promise<WasmDatabase>;

/** Files in the WASM module's memory, which last as long as the worker. */
export function memoryStorage(sqlite: WasmSqliteModule): OpenFile {
  return (file) => Promise.resolve(new sqlite.oo1.DB(`/${file}`, 'c'));
}

/** The "SAH pool" needs no cross-origin isolation headers, and serves one tab at a time. */
export async function opfsStorage(sqlite: WasmSqliteModule): Promise<OpenFile> {
  if (typeof navigator === 'undefined' || !navigator.storage?.getDirectory || !navigator.locks) {
    throw new DriverError(
      'DATABASE_UNAVAILABLE',
      'There is no origin private file system here. It needs a browser, on HTTPS or localhost.',
    );
  }
  const release = await takeLock();
  try {
    await untilFilesAreFree();
    const pool = await sqlite.installOpfsSAHPoolVfs({ name: POOL, directory: POOL });
    return async (file) => {
      await pool.reserveMinimumCapacity(pool.getFileCount() + FILES_FOR_A_DATABASE);
      return new pool.OpfsSAHPoolDb(`/${file}`);
    };
  } catch (error) {
    release();
    throw error;
  }
}

/** Held until it is released or the worker ends. */
function takeLock(): Promise<() => void> {
  return new Promise((resolve, reject) => {
    const hold = (): Promise<void> => new Promise((release) => resolve(release));
    navigator.locks
      .request(POOL, { signal: AbortSignal.timeout(WAIT_MS) }, hold)
      .catch((error: unknown) => reject(inUse(error)));
  });
}

/**
 * SQLite tries to delete the whole pool when it cannot open one of its files, and a closing tab
 * may give up the lock before its files. So every file is tried here first.
 */
async function untilFilesAreFree(): Promise<void> {
  const root = await navigator.storage.getDirectory();
  const folder = await root.getDirectoryHandle(POOL, { create: true });
  for (let waited = 0; ; waited += RETRY_MS) {
    try {
      return await tryFiles(folder as unknown as PoolEntry);
    } catch (error) {
      if (waited >= WAIT_MS) throw inUse(error);
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    }
  }
}

/** As a worker sees it; TypeScript's DOM library describes a page. */
type PoolEntry =
  | { kind: 'directory'; values(): AsyncIterable<PoolEntry> }
  | { kind: 'file'; createSyncAccessHandle(): Promise<{ close(): void }> };

async function tryFiles(entry: PoolEntry): Promise<void> {
  if (entry.kind === 'file') return (await entry.createSyncAccessHandle()).close();
  for await (const child of entry.values()) await tryFiles(child);
}

function inUse(cause: unknown): DriverError {
  return new DriverError(
    'DATABASE_IN_USE',
    'Another tab has the database open. Close that tab, then try again.',
    cause,
  );
}
