// The process that keeps the tests' PostgreSQL. It cleans up when its parent lets go of it,
// which also happens when Jest is interrupted or killed.
import { once } from 'node:events';
import { chmod, mkdtemp, rm, statfs, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { startEmbeddedPostgres } from '../../infra/postgres/embedded/embedded-postgres.js';

const released = process.connected ? once(process, 'disconnect') : undefined;
const folders: string[] = [];

async function newFolder(parent: string) {
  const folder = await mkdtemp(join(parent, 'handz-test-'));
  folders.push(folder);
  await chmod(folder, 0o755);
  return folder;
}

/** Nothing crashes this server, and in memory its syncs cost nothing. */
async function roomyMemoryFolder() {
  const room = await statfs('/dev/shm').catch(() => undefined);
  if (room === undefined || room.bavail * room.bsize < 4 * 2 ** 30) return undefined;
  return newFolder('/dev/shm').catch(() => undefined);
}

/** The tests connect thousands of times, over loopback, so they send the password as it is. */
async function cheapenLogins(url: string, dataDir: string) {
  await writeFile(join(dataDir, 'postgres', 'pg_hba.conf'), 'host all all 127.0.0.1/32 password\n');
  const client = new pg.Client(url);
  await client.connect();
  await client.query('SET scram_iterations = 1');
  await client.query(`ALTER ROLE CURRENT_USER PASSWORD ${pg.escapeLiteral(client.password!)}`);
  await client.query('SELECT pg_reload_conf()');
  await client.end();
}

try {
  // Root's own temp folder may be closed to the account that PostgreSQL runs as.
  const onDisk = await newFolder(process.geteuid?.() === 0 ? '/tmp' : tmpdir());
  const dataDir = join((await roomyMemoryFolder()) ?? onDisk, 'data');
  const postgres = await startEmbeddedPostgres({
    dataDir,
    cacheDir: join(onDisk, 'cache'),
    settings: {
      max_connections: 300,
      // Statistics gathered in the background would change the plans that tests look at.
      autovacuum: 'off',
      // Each connection would load it for its first append.
      shared_preload_libraries: 'plpgsql',
    },
  });
  try {
    await cheapenLogins(postgres.url, dataDir);
    process.send?.(postgres.url, () => undefined);
    await released;
  } finally {
    await postgres.stop();
  }
} finally {
  for (const folder of folders) await rm(folder, { recursive: true, force: true });
}
