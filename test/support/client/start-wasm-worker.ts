import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { MessageChannel, Worker } from 'node:worker_threads';
import { buildSync } from 'esbuild';
import { wasmSqlite } from '../../../client/src/drivers/wasm.js';

const WASM_PACKAGE = '@sqlite.org/sqlite-wasm';

/** SQLite's real WASM build in a thread, and the page's driver for it. */
export function startWasmWorker(storage: 'memory' | 'opfs') {
  // A script with no path of its own can import only by URL.
  const wasmUrl = pathToFileURL(require.resolve(WASM_PACKAGE)).href;
  const { outputFiles } = buildSync({
    entryPoints: [join(__dirname, 'wasm-worker.ts')],
    bundle: true,
    platform: 'node',
    format: 'esm',
    external: [WASM_PACKAGE],
    write: false,
  });
  const script = outputFiles[0]!.text.replace(`from "${WASM_PACKAGE}"`, `from "${wasmUrl}"`);
  const { port1, port2: port } = new MessageChannel();
  const thread = new Worker(new URL(`data:text/javascript,${encodeURIComponent(script)}`), {
    workerData: { storage, port },
    transferList: [port],
  });
  thread.on('error', ({ message }) =>
    port1.dispatchEvent(Object.assign(new Event('error'), { message })),
  );
  return { open: wasmSqlite({ worker: port1 }), stop: () => thread.terminate() };
}
