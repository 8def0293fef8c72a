import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freshDeployment } from '../support/deployment.js';
import { fold } from '../support/replica.js';
import { runHandz, startServerProcess } from '../support/server-process.js';

describe('handz catalog import', () => {
  const deployment = freshDeployment();
  let folder: string;

  beforeEach(async () => {
    folder = await mkdtemp(join(tmpdir(), 'handz-catalog-'));
    deployment.onDispose(() => rm(folder, { recursive: true, force: true }));
  });

  async function importing(content: string, env, ...flags: string[]) {
    const file = join(folder, 'moves.csv');
    await writeFile(file, content);
    return runHandz(['catalog', 'import', file, ...flags], env);
  }

  it('works on the embedded database, before a server starts and while it runs', async () => {
    const env = { HANDZ_DATA_DIR: `${folder}-data`, PORT: '0' };
    deployment.onDispose(() => rm(env.HANDZ_DATA_DIR, { recursive: true, force: true }));
    expect(await importing('Name\nJab', env)).toEqual({
      code: 0,
      stdout: '+ move "Jab"\n1 created, 0 updated, 0 deleted, 0 unchanged.\n',
      stderr: '',
    });

    const server = await startServerProcess(env);
    deployment.onDispose(() => server.stop());
    const { stdout } = await importing('Name\nCross', env, '--json', '--prune');
    expect(JSON.parse(stdout)).toMatchObject({ ok: true, created: 1, deleted: 1 });
    const { events } = await server.ok('GET', '/v1/catalog/pull');
    expect(fold(events).live()).toMatchObject([{ data: { name: 'Cross' } }]);
  });

  it('prints each error with its place, and exits with 1', async () => {
    const sheet = 'Name;Link\n;https://a.test\nJab;nowhere';
    const { code, stderr } = await importing(sheet, deployment.env, '--dry-run');
    expect([code, ...stderr.trim().split('\n')]).toEqual([
      1,
      'Row 2, column A: name is required.',
      'Row 3, column B: links[0] must be an http or https address.',
      '2 errors. Nothing was imported.',
    ]);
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
