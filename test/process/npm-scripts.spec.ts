import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { chmod, cp, mkdir, mkdtemp, readFile, rm, symlink, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { runningEmbeddedUrl } from '../../infra/postgres/embedded/embedded-postgres.js';
import { PROJECT_ROOT } from '../support/server-process.js';
import { until } from '../support/until.js';

describe('the npm scripts, in a checkout whose path has spaces', () => {
  let parent: string, checkout: string;
  const running = new Map<number, Promise<unknown>>();

  // The packages are linked one folder up, where Node finds them and no install can empty them.
  // The copy has nothing to install, and its build leaves the copied one as it is.
  beforeAll(async () => {
    parent = await mkdtemp(join(tmpdir(), 'handz-npm-'));
    await chmod(parent, 0o755);
    await symlink(join(PROJECT_ROOT, 'node_modules'), join(parent, 'node_modules'));
    checkout = join(parent, 'my handz sync');
    await mkdir(join(checkout, 'node_modules'), { recursive: true });
    for (const name of ['scripts', 'dist']) {
      await cp(join(PROJECT_ROOT, name), join(checkout, name), { recursive: true });
    }
    const manifest = JSON.parse(await readFile(join(PROJECT_ROOT, 'package.json'), 'utf8'));
    manifest.scripts.build = 'exit 0';
    await writeFile(join(checkout, 'package.json'), JSON.stringify(manifest));
    for (const lock of ['package-lock.json', 'node_modules/.package-lock.json']) {
      await writeFile(join(checkout, lock), '{"packages": {}}');
    }
  });

  afterAll(async () => {
    for (const group of running.keys()) process.kill(-group, 'SIGTERM');
    await Promise.all(running.values());
    await rm(parent, { recursive: true, force: true });
  });

  /** In a process group of its own, as a shell starts it, and with no LANG. */
  function npm(args: string[], cwd = checkout) {
    const env = {
      PATH: process.env.PATH,
      PORT: '0',
      npm_config_cache: join(parent, 'npm-cache'),
      npm_config_offline: 'true',
      npm_config_update_notifier: 'false',
    };
    const child = spawn('npm', args, { cwd, env, detached: true });
    const pid = child.pid!;
    const run = { pid, output: '', ended: false, closed: once(child, 'close') };
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (chunk) => (run.output += chunk));
    }
    // The server shares npm's pipes, so they close only when both have gone.
    running.set(pid, run.closed);
    child.once('close', () => (run.ended = running.delete(pid)));
    return run;
  }

  async function handz(args: string[], cwd?: string) {
    const run = npm(['run', 'handz', ...args], cwd);
    const [code] = await run.closed;
    return { code, output: run.output };
  }

  it.each([
    ['Ctrl-C', (pid: number) => process.kill(-pid, 'SIGINT')],
    ['kill -9 of npm', (pid: number) => process.kill(pid, 'SIGKILL')],
  ])('npm start serves, and stops whole on %s', async (_, stop) => {
    const run = npm(['start']);
    const address = () => /API: +(\S+)\n/.exec(run.output)?.[1];
    await until(() => address() ?? run.ended, 'the server is ready');
    expect(run.output).toContain('is ready');
    expect((await fetch(`${address()}/v1/catalog/pull`)).status).toBe(200);

    stop(run.pid);
    await until(() => run.ended, 'the server has gone');
    expect(run.output).toContain('"msg":"stopped"');
    expect(await runningEmbeddedUrl(join(checkout, 'data'))).toBeUndefined();
    expect(existsSync(join(checkout, 'data', 'server.lock'))).toBe(false);
  });

  it('npm run handz refuses the flags that npm kept for itself', async () => {
    const flags = ['--dry-run', '--json', '--prune', '--in-parts', '--encoding', '--role'];
    const { code, output } = await handz(['catalog', 'import', 'absent.csv', ...flags]);
    const refusal = /^handz: npm took .*npm run handz -- .*/m.exec(output)?.[0];
    expect(code).toBe(1);
    for (const flag of flags) expect(refusal).toContain(flag);
  });

  it("npm run handz passes on the flags after --, and reads from the caller's folder", async () => {
    const folder = join(checkout, 'my sheets');
    await mkdir(folder);
    await writeFile(join(folder, 'a.csv'), 'Name\nSpinning teep');
    expect(await handz(['--', 'catalog', 'import', 'a.csv', '--dry-run'], folder)).toEqual({
      code: 0,
      output: expect.stringContaining('Dry run, nothing written: 1 created'),
    });
  });
});
