import type { OpenDatabase } from '../sql-driver.js';
import { DriverError } from '../driver-error.js';
import { openWith } from './driver-rules.js';
import type { MessageEndpoint, WasmCall, WasmReply, WasmRequest } from './wasm-messages.js';

export interface WasmSqliteOptions {
  /** A worker that calls `serveSqlite`, and that nothing else talks to. */
  worker: MessageEndpoint;
}

/** SQLite's WASM build. It runs in a worker, since only a worker can write files synchronously. */
export function wasmSqlite({ worker }: WasmSqliteOptions): OpenDatabase {
  const send = callsTo(worker);
  return openWith({
    async connect(file, encryptionKey) {
      if (encryptionKey !== undefined) {
        throw new DriverError(
          'ENCRYPTION_UNSUPPORTED',
          "SQLite's WASM build cannot encrypt. Pass no encryptionKey in a browser.",
        );
      }
      await send({ kind: 'open', file });
      return {
        run: (sql, params) => send({ kind: 'query', file, sql, params }),
        close: async () => void (await send({ kind: 'close', file })),
      };
    },
    // Not a rollback journal: the pool always reports a writer, so none would be rolled back.
    pragmas: ['PRAGMA journal_mode = WAL', 'PRAGMA synchronous = FULL'],
  });
}

function callsTo(worker: MessageEndpoint): (call: WasmCall) => Promise<unknown[]> {
  const waiting = new Map<number, { resolve(rows: unknown[]): void; reject(error: Error): void }>();
  let lastId = 0;
  let failure: DriverError | undefined;

  worker.addEventListener('message', (event) => {
    const reply = (event as { data: WasmReply }).data;
    const caller = waiting.get(reply.id);
    waiting.delete(reply.id);
    if ('rows' in reply) return caller?.resolve(reply.rows);
    const { code, message } = reply.error;
    caller?.reject(code ? new DriverError(code, message) : new Error(message));
  });

  worker.addEventListener('error', (event) => {
    const { message = 'its script did not load' } = event as { message?: string };
    failure = new DriverError('DATABASE_UNAVAILABLE', `The SQLite worker failed: ${message}.`);
    for (const caller of waiting.values()) caller.reject(failure);
    waiting.clear();
  });

  return (call) =>
    new Promise((resolve, reject) => {
      if (failure) return reject(failure);
      const request: WasmRequest = { id: ++lastId, call };
      waiting.set(request.id, { resolve, reject });
      worker.postMessage(request);
    });
}
