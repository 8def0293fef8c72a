import { execFile } from 'node:child_process';
import { readFile, readlink } from 'node:fs/promises';
import { hostname } from 'node:os';
import { promisify } from 'node:util';
import { errorCode } from './error-code.js';

/** Names the set of processes this one can see. A pid means nothing outside its own set. */
export async function pidSpace(): Promise<string> {
  const parts = await Promise.all([
    readFile('/proc/sys/kernel/random/boot_id', 'utf8').catch(() => hostname()),
    readlink('/proc/self/ns/pid').catch(() => ''),
  ]);
  return parts.map((part) => part.trim()).join(' ');
}

export function pidExists(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
}

/**
 * A mark of when a process began, which tells it from a later one with the same pid. It changes
 * when the process has ended and awaits its parent, and is undefined if the system will not say.
 */
export async function startMark(pid: number): Promise<string | undefined> {
  try {
    const [state, start] = await (process.platform === 'linux' ? askProc(pid) : askPs(pid));
    return state?.startsWith('Z') ? 'ended' : start;
  } catch {
    return undefined;
  }
}

type StateAndStart = [string | undefined, string | undefined];

async function askProc(pid: number): Promise<StateAndStart> {
  const stat = await readFile(`/proc/${pid}/stat`, 'utf8');
  // The program's name comes first, and may itself hold spaces and brackets.
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  return [fields[0], fields[19]];
}

async function askPs(pid: number): Promise<StateAndStart> {
  const { stdout } = await promisify(execFile)('ps', ['-o', 'state=,lstart=', '-p', `${pid}`], {
    env: { ...process.env, LC_ALL: 'C', TZ: 'UTC' },
  });
  const [state, ...start] = stdout.trim().split(/\s+/);
  return [state, start.join(' ')];
}
