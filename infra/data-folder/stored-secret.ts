import { randomBytes, randomUUID } from 'node:crypto';
import { chmod, link, open, readFile, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { StartupError } from '../startup-error.js';
import { inDataFolder } from './data-folder.js';
import { ignoring } from './error-code.js';

export interface StoredSecret {
  value: string;
  path: string;
}

/** The secret kept in the data folder under `name`, generated on first use. Needs no lock. */
export function storedSecret(dataDir: string, name: string): Promise<StoredSecret> {
  return inDataFolder(dataDir, async (folder) => {
    const path = join(folder, name);
    if ((await readSecret(path)) === undefined) await generate(path);
    const value = await readSecret(path);
    if (!value) {
      throw new StartupError(`${path} holds no secret: delete it to have a new one generated.`);
    }
    // Editors and archives reset modes. A mounted secret cannot be changed, and is left as it is.
    if ((await stat(path)).mode & 0o077) await chmod(path, 0o600).catch(ignoring('EPERM', 'EROFS'));
    return { value, path };
  });
}

/** The secret in a file, if there is one. `trim` also removes a byte order mark. */
export async function readSecret(path: string): Promise<string | undefined> {
  return (await readFile(path, 'utf8').catch(ignoring('ENOENT', 'ENOTDIR', 'EISDIR')))?.trim();
}

/** A hard link appears whole and never replaces a file, so racing processes agree on one value. */
async function generate(path: string): Promise<void> {
  const draft = `${path}.${randomUUID()}`;
  const file = await open(draft, 'wx', 0o600);
  try {
    // Hexadecimal, so that it is safe in a URL and never reads as a command-line option.
    await file.writeFile(`${randomBytes(32).toString('hex')}\n`);
    await file.sync();
    await link(draft, path).catch(ignoring('EEXIST'));
  } finally {
    await file.close();
    await rm(draft, { force: true });
  }
}
