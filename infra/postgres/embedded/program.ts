import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import type { Account } from './account.js';

/** Where PostgreSQL's programs are, and who runs them when it is not this process's user. */
export interface Installation {
  home: string;
  account: Account | undefined;
}

export type Program = 'initdb' | 'pg_ctl' | 'postgres';

export function spawnProgram(
  { home, account }: Installation,
  program: Program,
  args: string[],
  cwd: string,
): ChildProcessWithoutNullStreams {
  const { PATH, LD_LIBRARY_PATH } = process.env;
  return spawn(join(home, 'bin', program), args, {
    ...account,
    cwd,
    // Its own session: Ctrl-C must not stop the database under a server that is still draining.
    detached: true,
    windowsHide: true,
    // Neither the server's secrets nor the operator's PG* variables and locale reach PostgreSQL.
    env: { PATH, LD_LIBRARY_PATH, LC_ALL: 'C', TZ: 'UTC' },
  });
}

/** Runs a program to its end. Gives the reason if it failed, in one line. */
export async function runProgram(
  installation: Installation,
  program: Program,
  args: string[],
  { cwd = '/', input = '' }: { cwd?: string; input?: string } = {},
): Promise<string | undefined> {
  try {
    const child = spawnProgram(installation, program, args, cwd);
    let output = '';
    child.stdout.resume();
    child.stderr.on('data', (chunk: Buffer) => (output += chunk.toString()));
    child.stdin.on('error', () => undefined).end(input);
    await once(child, 'close');
    if (child.exitCode === 0) return undefined;
    return reasonIn(output) ?? `${program} ended with ${child.signalCode ?? child.exitCode}`;
  } catch (error) {
    return (error as Error).message;
  }
}

/** The line of PostgreSQL's output that best explains a failure. */
export function reasonIn(output: string): string | undefined {
  const gravest = /(?:FATAL|PANIC|error): +(.+)/.exec(output)?.[1];
  return gravest ?? (output.trim().split('\n').at(-1) || undefined);
}
