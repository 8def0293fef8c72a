import { DriverError } from '../driver-error.js';
import type { MessageEndpoint, WasmCall, WasmReply, WasmRequest } from './wasm-messages.js';
import {
  memoryStorage,
  type OpenFile,
  opfsStorage,
  type WasmDatabase,
  type WasmSqliteModule,
} from './wasm-storage.js';

export interface ServeSqliteOptions {
  /** `opfs`, the default, survives a reload. `memory` loses everything with the worker. */
  storage?: 'opfs' | 'memory';
  /** Where the calls arrive. Defaults to the worker's global scope. */
  endpoint?: MessageEndpoint;
}

/** The worker's half of `wasmSqlite`. `init` is the default export of `@sqlite.org/sqlite-wasm`. */
export function serveSqlite(
  init: () => Promise<WasmSqliteModule>,
  { storage = 'opfs', endpoint = self }: ServeSqliteOptions = {},
): void {
  const databases = new Map<string, WasmDatabase>();
  let sqlite: WasmSqliteModule | undefined;
  let openFile: OpenFile | undefined;

  async function open(file: string): Promise<void> {
    // Neither storage locks files, so two connections would corrupt one.
    if (databases.has(file)) {
      throw new DriverError('DATABASE_IN_USE', `"${file}" is open already. Close it first.`);
    }
    sqlite ??= await init();
    openFile ??= storage === 'memory' ? memoryStorage(sqlite) : await opfsStorage(sqlite);
    const database = await openFile(file);
    // WASM has no shared memory, so a write-ahead log works only in this mode.
    database.exec('PRAGMA locking_mode = EXCLUSIVE');
    databases.set(file, database);
  }

  async function perform(call: WasmCall): Promise<unknown[]> {
    const database = databases.get(call.file);
    switch (call.kind) {
      case 'open':
        await open(call.file);
        return [];
      case 'query':
        if (!database) throw new DriverError('DATABASE_CLOSED', 'The database is closed.');
        return database.selectObjects(call.sql, call.params.length ? [...call.params] : undefined);
      case 'close':
        databases.delete(call.file);
        database?.close();
        return [];
    }
  }

  async function answer({ id, call }: WasmRequest): Promise<WasmReply> {
    try {
      return { id, rows: await perform(call) };
    } catch (error) {
      const message = error instanceof Error ? error.message : String(error);
      return { id, error: { message, ...(error instanceof DriverError && { code: error.code }) } };
    }
  }

  let previous = Promise.resolve();
  endpoint.addEventListener('message', (event) => {
    const request = (event as { data: WasmRequest }).data;
    previous = previous.then(async () => endpoint.postMessage(await answer(request)));
  });
}
