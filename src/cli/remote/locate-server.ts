import { rm, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { errorCode } from '../../../infra/data-folder/error-code.js';
import { readSecret } from '../../../infra/data-folder/stored-secret.js';
import { CommandError, EXIT } from '../exit-codes.js';

const ADDRESS_FILE = 'server-address';

export interface ServerFlags {
  readonly url?: string;
  readonly key?: string;
}

/** Tells commands where the data folder's server listens. The function given takes that back. */
export async function announceServer(dataDir: string, url: string): Promise<() => Promise<void>> {
  const path = join(dataDir, ADDRESS_FILE);
  await writeFile(path, `${process.pid} ${url}\n`);
  return () => rm(path, { force: true });
}

/** The data folder's token goes only to the folder's own server, never to an address given. */
export async function locateServer(
  flags: ServerFlags,
  env: NodeJS.ProcessEnv,
): Promise<Required<ServerFlags>> {
  const dataDir = resolve(env.HANDZ_DATA_DIR || 'data');
  const given = flags.url ?? (env.HANDZ_URL?.trim() || undefined);
  const url = checkUrl(given ?? (await localUrl(dataDir, env)));
  const key =
    flags.key?.trim() ??
    (env.HANDZ_API_KEY?.trim() ||
      env.HANDZ_ADMIN_TOKEN?.trim() ||
      (given === undefined ? await storedToken(dataDir) : undefined));
  if (!key) throw new CommandError('Give a key, with --key or HANDZ_API_KEY.', EXIT.usage);
  if (/^[!-~]+$/.test(key)) return { url, key };
  throw new CommandError('The key has a space or a character outside ASCII in it.', EXIT.usage);
}

async function localUrl(dataDir: string, env: NodeJS.ProcessEnv): Promise<string> {
  if (env.DATABASE_URL?.trim()) {
    const host = env.HOST?.trim() || '127.0.0.1';
    const port = env.PORT?.trim() || '3000';
    return reachable(`http://${host.includes(':') ? `[${host}]` : host}:${port}`);
  }
  const text = await readSecret(join(dataDir, ADDRESS_FILE)).catch(() => undefined);
  const [, pid, url] = /^([1-9]\d*) (\S+)$/.exec(text ?? '') ?? [];
  // A killed server leaves its file behind, and something else may have its port by now.
  if (url !== undefined && isRunning(Number(pid))) return reachable(url);
  throw new CommandError(
    `No server is running on the data folder ${dataDir}. Start it, or give --url and --key.`,
    EXIT.unreachable,
  );
}

function storedToken(dataDir: string): Promise<string | undefined> {
  return readSecret(join(dataDir, 'admin-token')).catch(() => undefined);
}

function reachable(url: string): string {
  return url.replace('//0.0.0.0:', '//127.0.0.1:').replace('//[::]:', '//[::1]:');
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
}

function checkUrl(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url && /^https?:$/.test(url.protocol) && !(url.username || url.search || url.hash)) {
    return url.href.replace(/\/+$/, '');
  }
  throw new CommandError("The server's address must be like https://sync.example.", EXIT.usage);
}
