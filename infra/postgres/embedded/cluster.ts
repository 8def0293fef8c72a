import { existsSync } from 'node:fs';
import * as fs from 'node:fs/promises';
import { dirname, join } from 'node:path';
import pg from 'pg';
import { ignoring } from '../../data-folder/error-code.js';
import { syncFolder } from '../../data-folder/sync-folder.js';
import { StartupError } from '../../startup-error.js';
import { handOver } from './account.js';
import { clusterTag, shutDown, taggedProcesses } from './cluster-processes.js';
import { type Installation, runProgram } from './program.js';
import { DATABASE, HOST, ROLE, settingArguments } from './settings.js';

const OWN_FOLDER = '/proc/self/cwd';

/**
 * The path by which a program started in the cluster's folder should name it. Linux's link to the
 * working folder skips the folders above, so the cluster can stay in the data folder even when
 * PostgreSQL's account may not enter those, or their path is longer than PostgreSQL allows.
 */
export function pathFromInside(cluster: string): string {
  return existsSync(OWN_FOLDER) ? OWN_FOLDER : cluster;
}

/** Without that link, a borrowed account has to walk the whole path. */
export async function openPathTo(folder: string): Promise<void> {
  if (existsSync(OWN_FOLDER)) return;
  const real = await fs.realpath(folder);
  for (let above = dirname(real); above !== dirname(above); above = dirname(above)) {
    if ((await fs.stat(above)).mode & 0o001) continue;
    throw new StartupError(
      `PostgreSQL cannot run as root, and no other user may enter ${above}: run as an ordinary user, or use a data folder outside it.`,
    );
  }
  await fs.chmod(real, (await fs.stat(real)).mode | 0o011);
}

/** Whether there is a cluster to start. Anything else in its place is refused, never replaced. */
export async function clusterExists(cluster: string, binariesVersion: string): Promise<boolean> {
  const entry = await fs.lstat(cluster).catch(ignoring('ENOENT'));
  if (entry === undefined) return false;
  if (entry.isSymbolicLink()) {
    // A copy of the data folder would share the linked cluster, under a different lock.
    throw new StartupError(
      `${cluster} is a link: put the database itself there, and link the whole data folder instead.`,
    );
  }
  if (entry.isDirectory() && (await fs.readdir(cluster)).length === 0) return false;

  const found = await fs
    .readFile(join(cluster, 'PG_VERSION'), 'utf8')
    .then((text) => text.trim(), ignoring('ENOENT', 'ENOTDIR'));
  const major = `${parseInt(binariesVersion, 10)}`;
  if (found === major) return true;
  throw new StartupError(
    found
      ? `${cluster} was made by PostgreSQL ${found}, and this server embeds PostgreSQL ${major}: convert it with pg_upgrade, or use another data folder.`
      : `${cluster} is not a PostgreSQL cluster (it has no PG_VERSION): restore it from a backup, or move it away.`,
  );
}

/** Builds the cluster under another name, so that one in its place is always a finished one. */
export async function createCluster(
  installation: Installation,
  cluster: string,
  password: string,
): Promise<void> {
  const draft = await fs.mkdtemp(draftPrefix(cluster));
  try {
    await handOver(draft, installation.account);
    await runInitdb(installation, draft);
    await fs.writeFile(join(draft, 'pg_hba.conf'), `host all all ${HOST}/32 scram-sha-256\n`, {
      flush: true,
    });
    await runAlone(installation, draft, [`CREATE DATABASE ${DATABASE}`, alterPassword(password)]);
    await fs.rename(draft, cluster);
    await syncFolder(dirname(cluster));
  } finally {
    await fs.rm(draft, { recursive: true, force: true });
  }
}

/** An orphaned initdb is stopped first: robbed of its files, it would leak its shared memory. */
export async function removeDrafts(installation: Installation, cluster: string): Promise<void> {
  for (const name of await fs.readdir(dirname(cluster))) {
    const draft = join(dirname(cluster), name);
    if (!draft.startsWith(draftPrefix(cluster))) continue;
    const tag = await clusterTag(draft);
    await shutDown(installation, () => taggedProcesses(tag));
    await fs.rm(draft, { recursive: true, force: true, maxRetries: 3 });
  }
}

/** Sets the role's password in a stopped cluster. */
export function setPassword(
  installation: Installation,
  cluster: string,
  password: string,
): Promise<void> {
  return runAlone(installation, cluster, [alterPassword(password)]);
}

function draftPrefix(cluster: string): string {
  return `${cluster}.unfinished-`;
}

function alterPassword(password: string): string {
  return `ALTER ROLE ${ROLE} PASSWORD ${pg.escapeLiteral(password)}`;
}

async function runInitdb(installation: Installation, cluster: string): Promise<void> {
  const args = [
    `--pgdata=${pathFromInside(cluster)}`,
    `--set=cluster_name=${await clusterTag(cluster)}`,
    `--username=${ROLE}`,
    '--auth=reject',
    '--encoding=UTF8',
    '--locale=C',
    // Built in, so that indexes stay valid on a machine with another C library.
    '--locale-provider=builtin',
    '--builtin-locale=C.UTF-8',
  ];
  refuseOn(await runProgram(installation, 'initdb', args, { cwd: cluster }), cluster);
}

/** Single-user mode needs no password and opens no port. */
async function runAlone(
  installation: Installation,
  cluster: string,
  statements: string[],
): Promise<void> {
  const settings = settingArguments({
    cluster_name: await clusterTag(cluster),
    exit_on_error: 'on',
  });
  const args = ['--single', '-D', pathFromInside(cluster), ...settings, 'postgres'];
  const input = `${statements.join('\n')}\n`;
  refuseOn(await runProgram(installation, 'postgres', args, { cwd: cluster, input }), cluster);
}

function refuseOn(reason: string | undefined, cluster: string): void {
  if (reason === undefined) return;
  throw new StartupError(`PostgreSQL could not be set up in ${dirname(cluster)}: ${reason}`);
}
