import { readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { ignoring } from '../../data-folder/error-code.js';

const NAME = 'postmaster.pid';

export interface PidFile {
  pid: number;
  port: number;
  ready: boolean;
}

/** What PostgreSQL last said of itself. It may since have died, and its pid been reused. */
export async function readPidFile(cluster: string): Promise<PidFile | undefined> {
  const text = await readFile(join(cluster, NAME), 'utf8').catch(ignoring('ENOENT', 'ENOTDIR'));
  if (text === undefined) return undefined;
  const lines = text.split('\n');
  return { pid: Number(lines[0]), port: Number(lines[3]), ready: lines[7]?.trim() === 'ready' };
}

export function removePidFile(cluster: string): Promise<void> {
  return rm(join(cluster, NAME), { force: true });
}
