import { open } from 'node:fs/promises';
import { ignoring } from './error-code.js';

/** A new name is durable only once its folder is. Some systems cannot open or sync a folder. */
export async function syncFolder(path: string): Promise<void> {
  const unsupported = ignoring('EACCES', 'EPERM', 'EINVAL', 'EISDIR');
  const folder = await open(path, 'r').catch(unsupported);
  if (folder === undefined) return;
  await folder
    .sync()
    .catch(unsupported)
    .finally(() => folder.close());
}
