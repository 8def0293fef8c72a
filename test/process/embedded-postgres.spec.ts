import { type ChildProcess, execFileSync, fork } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as delay } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import pg from 'pg';
import { lockDataFolder } from '../../infra/data-folder/data-folder-lock.js';
import { clusterTag, taggedProcesses } from '../../infra/postgres/embedded/cluster-processes.js';
import {
  type EmbeddedPostgres,
  runningEmbeddedUrl,
  startEmbeddedPostgres,
} from '../../infra/postgres/embedded/embedded-postgres.js';

let scratch: string;
let dataDir: string;
let cleanUps: (() => unknown)[] = [];

// One cluster serves most tests, since making one is the slow part. Its path is awkward on purpose.
beforeAll(async () => {
  scratch = await fs.mkdtemp('/tmp/handz-embedded-');
  await fs.chmod(scratch, 0o755);
  await fs.mkdir(join(scratch, 'private'), { mode: 0o700 });
  const long = Array(process.platform === 'linux' ? 6 : 1).fill('long '.repeat(40).trim());
  dataDir = join(scratch, 'private', `it's "my" $data é`, ...long);
  const { url, stop } = await start();
  await query(url, "CREATE TABLE notes AS SELECT 'kept' AS note").finally(stop);
});
afterEach(async () => {
  for (const cleanUp of cleanUps.reverse()) await cleanUp();
  cleanUps = [];
});
afterAll(() => fs.rm(scratch, { recursive: true, force: true }));

async function start(folder = dataDir): Promise<EmbeddedPostgres> {
  const cacheDir = join(scratch, 'cache');
  const postgres = await startEmbeddedPostgres({ dataDir: folder, cacheDir });
  cleanUps.push(postgres.stop);
  return postgres;
}

/** A server in a process group of its own, as a shell starts one, with no LANG. */
function spawnServer(folder = dataDir, ...asUid: string[]): ChildProcess {
  const hooks = pathToFileURL(join(__dirname, '../support/typescript-hooks.js')).href;
  const args = [folder, join(scratch, 'cache'), ...asUid];
  const server = fork(join(__dirname, 'embedded-server.ts'), args, {
    execArgv: ['--import', hooks],
    env: { PATH: process.env.PATH, HOME: process.env.HOME },
    detached: true,
    silent: true,
  });
  cleanUps.push(() => server.kill('SIGINT') && once(server, 'exit'));
  return server;
}

function urlFrom(server: ChildProcess): Promise<string> {
  return new Promise((resolve, reject) => {
    server.once('message', resolve);
    text(server.stderr!).then((output) => reject(new Error(output)), reject);
  });
}

async function kill(server: ChildProcess): Promise<void> {
  server.kill('SIGKILL');
  await once(server, 'exit');
}

async function query(url: string, sql: string, values?: unknown[]): Promise<unknown[]> {
  const client = new pg.Client(url).on('error', () => undefined);
  await client.connect();
  return (await client.query(sql, values).finally(() => client.end())).rows;
}

async function until(condition: () => Promise<unknown>): Promise<void> {
  const deadline = Date.now() + 30_000;
  while (!(await condition().catch(() => false))) {
    if (Date.now() > deadline) throw new Error(`Timed out waiting for ${condition}`);
    await delay(10);
  }
}

const KEPT = [{ note: 'kept' }];
const notesAt = (url: string) => query(url, 'SELECT note FROM notes');
const pidFile = () => join(dataDir, 'postgres', 'postmaster.pid');
const postmasterPid = async () => parseInt(await fs.readFile(pidFile(), 'utf8'), 10);
const processes = async () => taggedProcesses(await clusterTag(join(dataDir, 'postgres')));

describe('the embedded PostgreSQL', () => {
  it('is durable, UTF-8, on loopback and behind a private password', async () => {
    const { url } = await start();

    const show = async (name: string) => (await query(url, `SHOW ${name}`))[0];
    expect(await show('fsync')).toEqual({ fsync: 'on' });
    expect(await show('server_encoding')).toEqual({ server_encoding: 'UTF8' });
    expect(await show('listen_addresses')).toEqual({ listen_addresses: '127.0.0.1' });
    await expect(notesAt(url.replace('@', 'x@'))).rejects.toMatchObject({ code: '28P01' });
    expect((await fs.stat(join(dataDir, 'postgres-password'))).mode & 0o777).toBe(0o600);
  });

  it('can be found by another command while it runs, and leaves no process', async () => {
    const { url, stop } = await start();
    expect(await runningEmbeddedUrl(dataDir)).toBe(url);

    await stop();

    expect(await runningEmbeddedUrl(dataDir)).toBeUndefined();
    expect(await runningEmbeddedUrl(join(scratch, 'absent'))).toBeUndefined();
    expect(await processes()).toEqual([]);
  });

  it("keeps users' content out of its log", async () => {
    const { url, stop } = await start();

    await expect(query(url, 'SELECT $1::uuid', ['my diary'])).rejects.toThrow('my diary');
    await query(url, "SELECT 'my diary', pg_terminate_backend(pg_backend_pid())").catch(String);
    await stop();

    const log = await fs.readFile(join(dataDir, 'postgres.log'), 'utf8');
    expect(log).toContain('ready to accept connections');
    expect(log).not.toContain('my diary');
  });

  it('gets a new password when the file is lost', async () => {
    await fs.rm(join(dataDir, 'postgres-password'));

    expect(await notesAt((await start()).url)).toEqual(KEPT);
  });

  it('gives a copied folder a database of its own, which follows a move', async () => {
    const [copy, moved] = [join(scratch, 'copy'), join(scratch, 'moved')];
    execFileSync('cp', ['-R', dataDir, copy]);
    const original = await start();
    const second = await start(copy);

    await query(second.url, "UPDATE notes SET note = 'changed'");
    await second.stop();
    await fs.rename(copy, moved);

    expect(await notesAt(original.url)).toEqual(KEPT);
    expect(await notesAt((await start(moved)).url)).toEqual([{ note: 'changed' }]);
  });

  it.each([
    ['PG_VERSION', /made by PostgreSQL 16, and this server embeds PostgreSQL 18/],
    ['other-file', /is not a PostgreSQL cluster/],
  ])('refuses a cluster it cannot run, and leaves its %s alone', async (name, message) => {
    const cluster = join(scratch, name, 'postgres');
    await fs.mkdir(cluster, { recursive: true });
    await fs.writeFile(join(cluster, name), '16\n');

    await expect(start(dirname(cluster))).rejects.toThrow(message);
    expect(await fs.readdir(cluster)).toEqual([name]);
  });

  it("refuses a link to another folder's cluster", async () => {
    await fs.mkdir(join(scratch, 'linked'));
    await fs.symlink(join(dataDir, 'postgres'), join(scratch, 'linked', 'postgres'));

    await expect(start(join(scratch, 'linked'))).rejects.toThrow('is a link');
  });

  it('comes back on the same port when it is killed in the middle of a query', async () => {
    const { url } = await start();
    const endless = 'DO $$ BEGIN LOOP END LOOP; END $$';
    const busy = query(url, endless).catch(String);
    await until(async () => {
      return (await query(url, 'SELECT FROM pg_stat_activity WHERE query = $1', [endless])).length;
    });

    process.kill(await postmasterPid(), 'SIGKILL');

    await busy;
    await until(() => notesAt(url));
    expect(await notesAt(url)).toEqual(KEPT);
  });
});

describe('a server with an embedded PostgreSQL', () => {
  it('still has its database while it drains after Ctrl-C', async () => {
    const server = spawnServer();
    await urlFrom(server);

    process.kill(-server.pid!, 'SIGINT');

    expect(await once(server, 'exit')).toEqual([0, null]);
    expect(await processes()).toEqual([]);
  });

  it('holds its folder until it is killed, when the next takes over from its orphan', async () => {
    const server = spawnServer();
    await urlFrom(server);
    await expect(lockDataFolder(dataDir)).rejects.toThrow(`(pid ${server.pid})`);
    const orphan = await postmasterPid();

    await kill(server);
    expect(await processes()).toContain(orphan);

    expect(await notesAt(await urlFrom(spawnServer()))).toEqual(KEPT);
    expect(await processes()).not.toContain(orphan);
  });

  it('keeps a commit when both are killed, and spares the process that got the pid', async () => {
    const server = spawnServer();
    await query(await urlFrom(server), 'CREATE TABLE last_words AS SELECT 1 AS one');
    await kill(server);
    process.kill(await postmasterPid(), 'SIGKILL');
    // The worst heir to the pid is another PostgreSQL of the same user.
    const neighbour = await start(join(scratch, 'neighbour'));
    const client = new pg.Client(neighbour.url).on('error', () => undefined);
    await client.connect();
    cleanUps.push(() => client.end());
    const heir = await fs.readFile(join(scratch, 'neighbour/postgres/postmaster.pid'), 'utf8');
    const stale = await fs.readFile(pidFile(), 'utf8');
    await fs.writeFile(pidFile(), stale.replace(/^\d+/, `${parseInt(heir, 10)}`));

    expect(await runningEmbeddedUrl(dataDir)).toBeUndefined();
    expect(await query((await start()).url, 'TABLE last_words')).toEqual([{ one: 1 }]);
    await expect(client.query('SELECT 1')).resolves.toBeDefined();
  });

  it('starts afresh after a kill in the middle of initdb', async () => {
    const folder = join(scratch, 'interrupted');
    const drafts = async () => (await fs.readdir(folder)).filter((name) => /unfinished/.test(name));
    const server = spawnServer(folder);
    await until(async () => fs.stat(join(folder, `${(await drafts())[0]}`, 'global/pg_control')));

    await kill(server);

    expect(await query(await urlFrom(spawnServer(folder)), 'SELECT')).toEqual([{}]);
    expect(await drafts()).toEqual([]);
  });

  it('says in one line that its folder is not writable', async () => {
    const folder = join(scratch, 'read-only');
    await fs.mkdir(folder, { mode: 0o500 });
    // Root may write anywhere.
    const nobody = process.geteuid?.() === 0 ? ['65534'] : [];

    await expect(urlFrom(spawnServer(folder, ...nobody))).rejects.toThrow(
      `StartupError: Cannot use the data folder ${folder}: this user may not write there.\n`,
    );
  });
});
