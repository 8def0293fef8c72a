export { DriverError, type DriverErrorCode } from '../driver-error.js';
export { wasmSqlite, type WasmSqliteOptions } from './wasm-page.js';
export { serveSqlite, type ServeSqliteOptions } from './wasm-worker.js';
export { webSecureStore } from './web-secure-store.js';
