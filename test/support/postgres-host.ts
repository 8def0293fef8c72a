// The process that keeps the tests' PostgreSQL. It cleans up when its parent lets go of it,
// which also happens when Jest is interrupted or killed.
import { once } from 'node:events';
import { chmod, mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startEmbeddedPostgres } from '../../infra/postgres/embedded/embedded-postgres.js';

const released = process.connected ? once(process, 'disconnect') : undefined;
// Root's own temp folder may be closed to the account that PostgreSQL runs as.
const folder = await mkdtemp(join(process.geteuid?.() === 0 ? '/tmp' : tmpdir(), 'handz-test-'));
try {
  await chmod(folder, 0o755);
  const postgres = await startEmbeddedPostgres({
    dataDir: join(folder, 'data'),
    cacheDir: join(folder, 'cache'),
    settings: { max_connections: 300 },
  });
  process.send?.(postgres.url, () => undefined);
  await released;
  await postgres.stop();
} finally {
  await rm(folder, { recursive: true, force: true });
}
