import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { setTimeout as delay } from 'node:timers/promises';
import { StartupError } from '../../startup-error.js';
import { pathFromInside } from './cluster.js';
import { clearLeftovers, clusterTag, shutDown } from './cluster-processes.js';
import { readPidFile } from './pid-file.js';
import { type Installation, reasonIn, spawnProgram } from './program.js';
import { appendToLog } from './server-log.js';
import { type Settings, settingArguments } from './settings.js';

export interface Launch {
  installation: Installation;
  cluster: string;
  /** The cluster's tag when the server started. */
  tag: string;
  logPath: string;
  port: number;
  settings: Settings;
}

/** One run of PostgreSQL's main process. */
export interface Postmaster {
  ended: Promise<void>;
  stop(): Promise<void>;
}

/** Resolves once it accepts connections. There is no time limit, since recovery has none. */
export async function startPostmaster(launch: Launch, abort?: AbortSignal): Promise<Postmaster> {
  const { installation, cluster, tag, logPath, port } = launch;
  if ((await clusterTag(cluster)) !== tag) {
    throw new StartupError(`${cluster} was replaced while the server ran: restart the server.`);
  }
  await clearLeftovers(installation, cluster);

  const settings = settingArguments({ ...launch.settings, cluster_name: tag, port });
  const args = ['-D', pathFromInside(cluster), ...settings];
  const child = spawnProgram(installation, 'postgres', args, cluster);
  let output = '';
  child.stdout.resume();
  const lines = createInterface(child.stderr).on('line', (line) => {
    output = `${output}${line}\n`.slice(-4000);
    appendToLog(logPath, line);
  });
  const drained = once(lines, 'close').catch(() => undefined);

  // A server that exits without calling stop() should not leave PostgreSQL behind.
  const interrupt = (): void => void child.kill('SIGINT');
  process.once('exit', interrupt);
  let alive = true;
  const ended = once(child, 'exit')
    .catch((error: Error) => (output += error.message))
    .then(() => {
      alive = false;
      process.off('exit', interrupt);
    });
  const stop = (): Promise<void> =>
    shutDown(installation, () => (alive && child.pid ? [child.pid] : []));

  try {
    while (alive) {
      abort?.throwIfAborted();
      const state = await readPidFile(cluster);
      if (state?.ready && state.pid === child.pid) return { ended, stop };
      await delay(20);
    }
  } catch (error) {
    await stop();
    throw error;
  }
  // Orphaned children can hold the pipe open.
  await Promise.race([drained, delay(1000, undefined, { ref: false })]);
  const reason = reasonIn(output) ?? `it ended with ${child.signalCode ?? child.exitCode}`;
  throw new StartupError(`PostgreSQL did not start: ${reason} (see ${logPath}).`);
}
