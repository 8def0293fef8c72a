import init from '@sqlite.org/sqlite-wasm';
import wasmUrl from '@sqlite.org/sqlite-wasm/sqlite3.wasm';
import { serveSqlite } from '../../../client/src/drivers/wasm-worker.js';

// The phones keep their databases in memory, so SQLite's warnings about files do not apply.
Object.assign(self, { sqlite3ApiConfig: { warn: () => undefined } });

serveSqlite(() => init({ locateFile: () => wasmUrl }), { storage: 'memory' });
