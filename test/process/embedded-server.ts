// The least a server does with its data folder, for tests that signal or kill one.
import { once } from 'node:events';
import pg from 'pg';
import { lockDataFolder } from '../../infra/data-folder/data-folder-lock.js';
import { startEmbeddedPostgres } from '../../infra/postgres/embedded/embedded-postgres.js';

const [dataDir = '', cacheDir, uid] = process.argv.slice(2);
if (uid !== undefined) process.setuid?.(Number(uid));
process.once('disconnect', () => process.exit(1));

try {
  const lock = await lockDataFolder(dataDir);
  const postgres = await startEmbeddedPostgres({ dataDir, cacheDir });
  const client = new pg.Client(postgres.url).on('error', () => undefined);
  await client.connect();
  const interrupted = once(process, 'SIGINT');
  process.send?.(postgres.url);

  await interrupted;
  // A request that is still under way when the signal comes.
  await client.query('SELECT pg_sleep(0.2)');
  await client.end();
  await postgres.stop();
  await lock.release();
  process.exit(0);
} catch (error) {
  console.error(String(error));
  process.exit(1);
}
