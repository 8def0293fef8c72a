import { access, constants, mkdir } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { StartupError } from '../startup-error.js';
import { errorCode } from './error-code.js';

const READ_ONLY = 'this user may not write there';
const NOT_A_FOLDER = 'it is a file, or lies below one';

const REASONS: Record<string, string> = {
  EACCES: READ_ONLY,
  EPERM: READ_ONLY,
  EROFS: 'its file system is read-only',
  EEXIST: NOT_A_FOLDER,
  ENOTDIR: NOT_A_FOLDER,
  ENOENT: 'it cannot be created, or is a link to nothing',
  ELOOP: 'its links form a loop',
  ENAMETOOLONG: 'its path is too long',
  ENOSPC: 'its disk is full',
  EDQUOT: 'its disk quota is used up',
};

/** Runs `work` on the data folder, created if need be. File system refusals become one line. */
export async function inDataFolder<T>(
  dataDir: string,
  work: (folder: string) => Promise<T>,
): Promise<T> {
  const folder = resolve(dataDir);
  try {
    // Two steps, so that only the folder itself is private and not the parents made for it.
    await mkdir(dirname(folder), { recursive: true });
    await mkdir(folder, { recursive: true, mode: 0o700 });
    await access(folder, constants.W_OK | constants.X_OK);
    return await work(folder);
  } catch (error) {
    const reason = REASONS[errorCode(error) ?? ''];
    if (reason === undefined) throw error;
    const { path = folder } = error as { path?: string };
    const where = path.length > folder.length ? ` (${path})` : '';
    throw new StartupError(`Cannot use the data folder ${folder}: ${reason}${where}.`, {
      cause: error,
    });
  }
}
