import { execFile } from 'node:child_process';
import { readdir, readFile } from 'node:fs/promises';
import { promisify } from 'node:util';

export interface ListedProcess {
  pid: number;
  command: string;
}

const WINDOWS_QUERY =
  "Get-CimInstance Win32_Process | ForEach-Object { '{0} {1}' -f $_.ProcessId, $_.CommandLine }";

export function listProcesses(): Promise<ListedProcess[]> {
  // Slim Linux images have no ps.
  if (process.platform === 'linux') return fromProc();
  return process.platform === 'win32'
    ? fromProgram('powershell', ['-NoProfile', '-Command', WINDOWS_QUERY])
    : fromProgram('ps', ['-axww', '-o', 'pid=,command=']);
}

async function fromProc(): Promise<ListedProcess[]> {
  const listed: ListedProcess[] = [];
  for (const name of await readdir('/proc')) {
    if (!/^\d+$/.test(name)) continue;
    const command = await readFile(`/proc/${name}/cmdline`, 'utf8').catch(() => '');
    listed.push({ pid: Number(name), command: command.replaceAll('\0', ' ') });
  }
  return listed;
}

async function fromProgram(program: string, args: string[]): Promise<ListedProcess[]> {
  const { stdout } = await promisify(execFile)(program, args, { maxBuffer: 2 ** 26 });
  return [...stdout.matchAll(/^ *(\d+) (.*)/gm)].map(([, pid, command = '']) => ({
    pid: Number(pid),
    command,
  }));
}
