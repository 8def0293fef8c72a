// Runs in a thread of its own, as an app's SQLite worker does.
import { workerData } from 'node:worker_threads';
import init from '@sqlite.org/sqlite-wasm';
import { serveSqlite } from '../../../client/src/drivers/wasm.js';

serveSqlite(init, { storage: workerData.storage, endpoint: workerData.port });
