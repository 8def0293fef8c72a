import { stat } from 'node:fs/promises';
import { setTimeout as delay } from 'node:timers/promises';
import { StartupError } from '../../startup-error.js';
import { readPidFile, removePidFile } from './pid-file.js';
import { listProcesses } from './process-list.js';
import { type Installation, runProgram } from './program.js';

/** A clean shutdown first; the harsher ones cost a recovery at the next start, and no data. */
const SHUTDOWNS = [
  { signal: 'INT', patienceMs: 30_000 },
  { signal: 'QUIT', patienceMs: 5_000 },
  { signal: 'KILL', patienceMs: 5_000 },
] as const;

/**
 * The `cluster_name` that marks every process of a cluster, so that none is ever picked by a pid
 * that may have been reused. It follows the folder through a move, and differs for a copy.
 */
export async function clusterTag(cluster: string): Promise<string> {
  const { dev, ino } = await stat(cluster, { bigint: true });
  return `handz-${dev}-${ino}`;
}

export async function taggedProcesses(tag: string): Promise<number[]> {
  const child = `^postgres: ${tag}: `;
  const launched = `[/\\\\](postgres|initdb)(\\.exe)?"? .*[ =]cluster_name=${tag} `;
  const tagged = new RegExp(`${child}|${launched}`);
  return (await listProcesses())
    .filter(({ command }) => tagged.test(command))
    .map(({ pid }) => pid);
}

/** Ends the processes that `running` lists, and waits until it lists none. */
export async function shutDown(
  installation: Installation,
  running: () => number[] | Promise<number[]>,
): Promise<void> {
  for (const { signal, patienceMs } of SHUTDOWNS) {
    const signalled = new Set<number>();
    const deadline = performance.now() + patienceMs;
    while (performance.now() < deadline) {
      const pids = await running();
      if (pids.length === 0) return;
      for (const pid of pids.filter((candidate) => !signalled.has(candidate))) {
        signalled.add(pid);
        await send(installation, pid, signal);
      }
      await delay(20);
    }
  }
  const pids = (await running()).join(', ');
  throw new StartupError(`PostgreSQL (pid ${pids}) does not stop: end it, then start again.`);
}

/** Ends what a killed server or a killed PostgreSQL left running, and removes the pid file. */
export async function clearLeftovers(installation: Installation, cluster: string): Promise<void> {
  const tag = await clusterTag(cluster);
  const postmaster = (await readPidFile(cluster))?.pid;
  await shutDown(installation, async () => {
    const pids = await taggedProcesses(tag);
    // A live postmaster stops its children itself, in the order that leaves the cluster clean.
    return postmaster !== undefined && pids.includes(postmaster) ? [postmaster] : pids;
  });
  // PostgreSQL would take a reused pid for a live server. It still refuses to start while any
  // process is attached to this cluster's shared memory.
  await removePidFile(cluster);
}

async function send(installation: Installation, pid: number, signal: string): Promise<void> {
  if (process.platform === 'win32' && signal !== 'KILL') {
    // Windows has no signals; pg_ctl speaks PostgreSQL's imitation of them.
    await runProgram(installation, 'pg_ctl', ['kill', signal, `${pid}`]);
    return;
  }
  try {
    process.kill(pid, `SIG${signal}`);
  } catch {
    // It has ended meanwhile, or is not ours to end, which the caller's deadline reports.
  }
}
