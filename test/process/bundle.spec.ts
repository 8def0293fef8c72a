import { randomUUID } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { SCHEMA_VERSION } from '../../domain/log/upcasting.js';
import { sharedDeployment } from '../support/deployment.js';
import { openLog } from '../support/open-log.js';
import { records } from '../support/records.js';
import { PROJECT_ROOT, startServerProcess } from '../support/server-process.js';
import { until } from '../support/until.js';

describe('the bundled server', () => {
  const deployment = sharedDeployment('PostgreSQL');
  let server: Awaited<ReturnType<typeof startServerProcess>>;

  beforeAll(async () => {
    server = await startServerProcess(deployment.env, 'api');
    deployment.onDispose(server.stop);
  });

  it('describes the same API as the sources, under the same class names', async () => {
    const sources = await deployment.start('api');

    expect(await server.ok('GET', '/openapi.json')).toEqual(
      await sources.ok('GET', '/openapi.json'),
    );
  });

  it('wraps no function in the helper that would hide its name from a CPU profile', () => {
    const folder = join(PROJECT_ROOT, 'dist', 'src');
    const named = readdirSync(folder)
      .filter((name) => name.endsWith('.js'))
      .flatMap((name) => readFileSync(join(folder, name), 'utf8').match(/__name\(\W*\w*/g) ?? []);

    expect(new Set(named)).toEqual(new Set(['__name(this']));
  });

  it('logs a failure with the source files that it came through', async () => {
    const newer = { ...records(0)[0], schemaVersion: SCHEMA_VERSION + 1 };
    await openLog(deployment).append(randomUUID(), 0, [newer]);

    expect(await server.feed()).toMatchObject([{ status: 503 }]);

    await until(() => server.output.stdout.includes('"frames"'), 'the failure is logged');
    expect(server.output.stdout).toContain(join(PROJECT_ROOT, 'domain', 'log', 'upcasting.ts:'));
  });
});
