import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { Api } from './api.js';
import { until } from './until.js';

export const PROJECT_ROOT = join(__dirname, '..', '..');

/** The real build, which `npm test` makes first. */
const MAIN = join(PROJECT_ROOT, 'dist', 'src', 'main.js');

type Env = Record<string, string | undefined>;

/** Starts `handz` with only the given settings. */
export function spawnHandz(args: string[], env: Env, main = MAIN) {
  const child = spawn(process.execPath, [main, ...args], {
    env: { PATH: process.env.PATH, ...env },
  });
  const output = { stdout: '', stderr: '' };
  child.stdout.on('data', (chunk) => (output.stdout += chunk));
  child.stderr.on('data', (chunk) => (output.stderr += chunk));
  const exited = once(child, 'close').then(([code]) => ({
    code: code as number | null,
    ...output,
  }));
  return { child, output, exited };
}

/** Runs a command to its end. */
export const runHandz = (args: string[], env: Env) => spawnHandz(args, env).exited;

export async function startServerProcess(env: Env, role = 'all', main = MAIN) {
  const { child, output, exited } = spawnHandz(['serve', '--role', role], env, main);
  const address = () => /is ready.*\n.*?(http:\/\/[^/\s]+)/.exec(output.stdout)?.[1];
  const stop = (signal: NodeJS.Signals = 'SIGTERM') => {
    child.kill(signal);
    return exited;
  };
  await until(() => address() ?? child.exitCode !== null, 'the server is ready', 90_000).catch(() =>
    stop('SIGKILL'),
  );
  const url = address();
  if (url === undefined) throw new Error(`The server did not start: ${(await exited).stderr}`);
  return Object.assign(new Api(url), {
    output,
    stop,
    closeOutput: () => child.stdout.destroy(),
    pid: child.pid!,
  });
}
