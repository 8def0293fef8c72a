import { setTimeout as delay } from 'node:timers/promises';
import { describeError, type Logger } from '../../logger.js';
import { shutDown, taggedProcesses } from './cluster-processes.js';
import { type Launch, type Postmaster, startPostmaster } from './postmaster.js';

const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 5000;

/** Restarts PostgreSQL on the same port whenever it ends. Returns the way to stop it for good. */
export function supervise(first: Postmaster, launch: Launch, logger?: Logger): () => Promise<void> {
  const stopping = new AbortController();
  const { signal } = stopping;
  let current = first;

  async function restart(): Promise<void> {
    for (let pause = FIRST_PAUSE_MS; ; pause = Math.min(pause * 2, LONGEST_PAUSE_MS)) {
      try {
        await delay(pause, undefined, { signal });
        current = await startPostmaster(launch, signal);
        logger?.info({ port: launch.port }, 'The embedded PostgreSQL is back');
        return;
      } catch (error) {
        if (signal.aborted) return;
        const fields = { ...describeError(error), log: launch.logPath };
        logger?.error(fields, 'The embedded PostgreSQL did not restart; trying again');
      }
    }
  }

  async function watch(): Promise<void> {
    const aborted = new Promise((resolve) => signal.addEventListener('abort', resolve));
    while (!signal.aborted) {
      await Promise.race([current.ended, aborted]);
      if (signal.aborted) return;
      logger?.warn({ log: launch.logPath }, 'The embedded PostgreSQL ended; restarting it');
      await restart();
    }
  }

  const watching = watch();
  let stopped: Promise<void> | undefined;

  async function stop(): Promise<void> {
    stopping.abort();
    await watching;
    await current.stop();
    // A postmaster that was killed leaves its children running.
    await shutDown(launch.installation, () => taggedProcesses(launch.tag));
  }

  return () => (stopped ??= stop());
}
