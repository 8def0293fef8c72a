import { spawnSync } from 'node:child_process';
import { readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { nodeSqlite } from '../../client/src/drivers/node.js';
import { wasmSqlite } from '../../client/src/drivers/wasm.js';
import { startWasmWorker } from '../support/client/start-wasm-worker.js';
import { temporaryFolders } from '../support/client/temporary-folder.js';
import { PROJECT_ROOT } from '../support/server-process.js';

const newFolder = temporaryFolders();
const urlOf = (path: string) => pathToFileURL(join(PROJECT_ROOT, path)).href;

describe('the Node driver', () => {
  it('keeps a commit, and drops an open transaction, when the process is killed', async () => {
    const directory = newFolder();
    const script = `
      import { nodeSqlite } from '${urlOf('client/src/drivers/node.ts')}';
      const database = await nodeSqlite({ directory: '.' })({ name: 'a', encryptionKey: 'key' });
      await database.query("CREATE TABLE notes AS SELECT 'committed' AS body");
      await database.query('BEGIN');
      await database.query("UPDATE notes SET body = 'half done'");
      process.kill(process.pid, 'SIGKILL');`;
    const hooks = urlOf('test/support/typescript-hooks.js');
    spawnSync(process.execPath, ['--import', hooks, '--input-type=module', '-e', script], {
      cwd: directory,
    });

    const database = await nodeSqlite({ directory })({ name: 'a', encryptionKey: 'key' });

    expect(await database.query('SELECT body FROM notes')).toEqual([{ body: 'committed' }]);
    await database.close();
  });

  it('creates its folder and files for their owner alone', async () => {
    const directory = join(newFolder(), 'new', 'phone');
    const database = await nodeSqlite({ directory })({ name: 'a' });
    await database.query('CREATE TABLE notes (body)');

    for (const file of ['.', ...readdirSync(directory)]) {
      expect(statSync(join(directory, file)).mode & 0o077).toBe(0);
    }
    await database.close();
  });

  it('says so when the file is not a database', async () => {
    const directory = newFolder();
    writeFileSync(join(directory, 'a.db'), 'not a database\n'.repeat(100));

    await expect(nodeSqlite({ directory })({ name: 'a' })).rejects.toMatchObject({
      code: 'DATABASE_UNREADABLE',
    });
  });
});

describe('the WASM driver', () => {
  let worker: ReturnType<typeof startWasmWorker> | undefined;
  afterEach(() => worker?.stop());

  it('refuses to fall back to memory where files cannot be kept', async () => {
    worker = startWasmWorker('opfs');

    await expect(worker.open({ name: 'a' })).rejects.toMatchObject({
      code: 'DATABASE_UNAVAILABLE',
      message: expect.stringContaining('HTTPS or localhost'),
    });
  });

  it('refuses a second connection to one file, and leaves the first working', async () => {
    worker = startWasmWorker('memory');
    const first = await worker.open({ name: 'a' });

    await expect(worker.open({ name: 'a' })).rejects.toMatchObject({ code: 'DATABASE_IN_USE' });
    expect(await first.query('SELECT 1 AS n')).toEqual([{ n: 1 }]);
  });

  it('fails waiting and later calls when the worker does not load', async () => {
    const broken = Object.assign(new EventTarget(), {
      postMessage: () => queueMicrotask(() => broken.dispatchEvent(new Event('error'))),
    });
    const open = wasmSqlite({ worker: broken });

    await expect(open({ name: 'a' })).rejects.toThrow('its script did not load');
    broken.postMessage = () => undefined;
    await expect(open({ name: 'a' })).rejects.toThrow('its script did not load');
  });
});
