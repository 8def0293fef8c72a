import { execFile } from 'node:child_process';
import { chmod, lchown, readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { ignoring } from '../../data-folder/error-code.js';
import { StartupError } from '../../startup-error.js';

export interface Account {
  uid: number;
  gid: number;
}

const WAY_OUT = 'run as an ordinary user, or set DATABASE_URL';

/** PostgreSQL refuses to run as root, so root lends it an account. Anyone else needs none. */
export async function accountFor(cluster: string): Promise<Account | undefined> {
  if (process.geteuid?.() !== 0) return undefined;
  // A cluster stays with its owner, so that one run under sudo does not lock that user out.
  const owner = await stat(cluster).catch(ignoring('ENOENT'));
  if (owner !== undefined && owner.uid !== 0) return { uid: owner.uid, gid: owner.gid };

  const account = (await lookUp('postgres')) ?? (await lookUp('nobody'));
  if (account !== undefined) return account;
  throw new StartupError(
    `PostgreSQL cannot run as root, and there is no postgres or nobody account: ${WAY_OUT}.`,
  );
}

/** Gives a cluster the owner and mode PostgreSQL insists on, which a copy may have lost. */
export async function handOver(cluster: string, account: Account | undefined): Promise<void> {
  await chmod(cluster, 0o700);
  if (account === undefined || (await stat(cluster)).uid === account.uid) return;
  await changeOwner(cluster, account).catch((cause: unknown) => {
    throw new StartupError(
      `PostgreSQL cannot run as root, and ${cluster} cannot be given to user ${account.uid}: ${WAY_OUT}.`,
      { cause },
    );
  });
}

/** A folder changes hands after its contents, so an interrupted hand-over is taken up again. */
async function changeOwner(folder: string, account: Account): Promise<void> {
  for (const entry of await readdir(folder, { withFileTypes: true })) {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) await changeOwner(path, account);
    else await lchown(path, account.uid, account.gid);
  }
  await lchown(folder, account.uid, account.gid);
}

async function lookUp(name: string): Promise<Account | undefined> {
  // `| 0`, since macOS gives nobody the id -2, prints it unsigned, and spawn takes it signed.
  const id = async (flag: string): Promise<number> =>
    Number((await promisify(execFile)('id', [flag, name])).stdout) | 0;
  try {
    return { uid: await id('-u'), gid: await id('-g') };
  } catch {
    return undefined;
  }
}
