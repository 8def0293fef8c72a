import { randomUUID } from 'node:crypto';
import { mkdir, readdir, rename, rm, rmdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { StartupError } from '../startup-error.js';
import { inDataFolder } from './data-folder.js';
import { ignoring } from './error-code.js';
import { type LockClaim, liveHolder, ownClaim, startHeartbeat } from './lock-claim.js';

export interface DataFolderLock {
  release(): Promise<void>;
}

// Windows answers EPERM to a rename onto a folder.
const OCCUPIED = ['ENOTEMPTY', 'EEXIST', ...(process.platform === 'win32' ? ['EPERM'] : [])];

/**
 * Takes the data folder for this process, or throws a StartupError that names its holder.
 *
 * The lock is a folder with one claim in it, under a name that is never used again. A rename onto
 * it succeeds only while it is empty, and a dead claim is removed by its own name, so two servers
 * that find the same dead claim cannot remove each other's.
 */
export function lockDataFolder(dataDir: string): Promise<DataFolderLock> {
  return inDataFolder(dataDir, async (folder) => {
    const lock = join(folder, 'server.lock');
    const claim = await ownClaim(folder);
    const name = randomUUID();
    do await clearDeadClaims(folder, lock, claim);
    while (!(await publish(lock, name, claim)));

    const stopHeartbeat = startHeartbeat(join(lock, name));
    return {
      async release(): Promise<void> {
        stopHeartbeat();
        await rm(join(lock, name), { force: true });
        await removeIfEmpty(lock);
      },
    };
  });
}

async function clearDeadClaims(folder: string, lock: string, own: LockClaim): Promise<void> {
  for (const name of (await readdir(lock).catch(ignoring('ENOENT'))) ?? []) {
    const pid = await liveHolder(join(lock, name), own);
    if (pid !== undefined) {
      throw new StartupError(
        `The data folder ${folder} is in use by another server (pid ${pid}): stop it, or use another folder.`,
      );
    }
    await rm(join(lock, name), { recursive: true, force: true });
  }
  await removeIfEmpty(lock);
}

async function publish(lock: string, name: string, claim: LockClaim): Promise<boolean> {
  const draft = `${lock}.${name}`;
  await mkdir(draft);
  try {
    await writeFile(join(draft, name), JSON.stringify(claim));
    return (await rename(draft, lock).then(() => true, ignoring(...OCCUPIED))) ?? false;
  } finally {
    await rm(draft, { recursive: true, force: true });
  }
}

function removeIfEmpty(lock: string): Promise<void> {
  return rmdir(lock).catch(ignoring('ENOENT', 'ENOTEMPTY', 'EEXIST'));
}
