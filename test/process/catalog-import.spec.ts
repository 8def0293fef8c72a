import { existsSync } from 'node:fs';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { runningEmbeddedUrl } from '../../infra/postgres/embedded/embedded-postgres.js';
import { ADMIN_TOKEN } from '../support/api.js';
import { freshDeployment } from '../support/deployment.js';
import { fold } from '../support/replica.js';
import { runHandz, spawnHandz, startServerProcess } from '../support/server-process.js';
import { until } from '../support/until.js';

describe('handz catalog import', () => {
  const deployment = freshDeployment(undefined, { migrated: false });
  let folder: string;

  beforeEach(async () => {
    folder = await mkdtemp(join(tmpdir(), 'handz-catalog-'));
    deployment.onDispose(() => rm(folder, { recursive: true, force: true }));
  });

  async function command(content: string, ...flags: string[]) {
    const file = join(folder, 'moves.csv');
    await writeFile(file, content);
    return ['catalog', 'import', file, ...flags];
  }

  const importing = async (content: string, env, ...flags: string[]) =>
    runHandz(await command(content, ...flags), env);

  function embedded() {
    const env = { HANDZ_DATA_DIR: `${folder}-data`, PORT: '0' };
    deployment.onDispose(async () => {
      // Only a failing test leaves a database running, and a server takes it over and stops it.
      if (await runningEmbeddedUrl(env.HANDZ_DATA_DIR))
        await (await startServerProcess(env)).stop();
      await rm(env.HANDZ_DATA_DIR, { recursive: true, force: true });
    });
    return env;
  }

  const leftBehind = async ({ HANDZ_DATA_DIR }) => ({
    database: (await runningEmbeddedUrl(HANDZ_DATA_DIR)) !== undefined,
    lock: existsSync(join(HANDZ_DATA_DIR, 'server.lock')),
  });

  it('works on the embedded database, before a server starts and while it runs', async () => {
    const env = embedded();
    expect(await importing('Name\nJab', env)).toEqual({
      code: 0,
      stdout:
        `+ move "Jab"\nCreated a new deployment in ${env.HANDZ_DATA_DIR}. ` +
        'If you meant an existing one, set HANDZ_DATA_DIR or DATABASE_URL as the server has them.\n' +
        '1 created, 0 updated, 0 deleted, 0 unchanged.\n',
      stderr: '',
    });

    const server = await startServerProcess({ ...env, HANDZ_ADMIN_TOKEN: ADMIN_TOKEN });
    deployment.onDispose(() => server.stop());
    const { stdout } = await importing('Name\nCross', env, '--json', '--prune');
    expect(JSON.parse(stdout)).toMatchObject({ ok: true, created: 1, deleted: 1, notes: [] });
    const { events } = await server.ok('GET', '/v1/catalog/pull');
    expect(fold(events).live()).toMatchObject([{ data: { name: 'Cross' } }]);
    expect((await server.admin('GET', '/audit?keyName=command-line')).items).toMatchObject([
      { action: 'handz catalog import', details: { created: 1, deleted: 1 } },
      { action: 'handz catalog import', details: { created: 1, deleted: 0 } },
    ]);
  });

  it('prints each error with its place, and exits with 1', async () => {
    await (await deployment.start('api')).stop();
    const sheet = 'Name;Link\n;https://a.test\nJab;nowhere';
    const { code, stderr } = await importing(sheet, deployment.env, '--dry-run');
    expect([code, ...stderr.trim().split('\n')]).toEqual([
      1,
      'Row 2, column A: name is required.',
      'Row 3, column B: links[0] must be an http or https address.',
      '2 errors. Nothing was imported.',
    ]);
  });

  it('creates no data folder for a dry run, or for a file with errors', async () => {
    const env = embedded();
    expect(await importing('Name\nJab', env, '--dry-run')).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/no deployment in .*-data.*\nDry run.*1 created/),
    });
    expect((await importing('Name\nJab\nJab', env)).code).toBe(1);
    expect(existsSync(env.HANDZ_DATA_DIR)).toBe(false);
  });

  it('creates no tables for a dry run', async () => {
    expect((await importing('Name\nJab', deployment.env, '--dry-run')).code).toBe(0);
    expect(await deployment.sql(`SELECT FROM pg_namespace WHERE nspname = 'handz'`)).toEqual([]);
  });

  it('stops the database that it started when it is signalled, or after it was killed', async () => {
    const env = embedded();
    const sheet = `Name\n${Array.from({ length: 9_000 }, (_, n) => `Move ${n}`).join('\n')}`;
    const stoppedBy = async (signal) => {
      const { child, exited } = spawnHandz(await command(sheet, '--in-parts'), env);
      await until(() => runningEmbeddedUrl(env.HANDZ_DATA_DIR), 'its database is up');
      child.kill(signal);
      return exited;
    };
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
      const { code, stderr } = await stoppedBy(signal);
      expect(await leftBehind(env)).toEqual({ database: false, lock: false });
      expect([code, stderr]).toEqual([1, expect.stringContaining('The import was stopped')]);
    }

    await stoppedBy('SIGKILL');
    expect((await importing('Name\nJab', env)).code).toBe(0);
    expect(await leftBehind(env)).toEqual({ database: false, lock: false });
  }, 180_000);

  it('ends quietly when the reader of its output has gone', async () => {
    const { child, exited } = spawnHandz(await command('Name\nJab', '--dry-run'), deployment.env);
    child.stdout.destroy();
    expect(await exited).toMatchObject({ code: 0, stderr: '' });
  });

  it('refuses a database that belongs to another log', async () => {
    await (await deployment.start('api')).stop();
    await deployment.sql(`UPDATE handz.deployment SET value = 'another' WHERE key = 'log'`);
    expect(await importing('Name\nJab', deployment.env)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('was built on the log another'),
    });
  });
});
