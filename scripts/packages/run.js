import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

const TIMEOUT_MS = 600_000;

/** Gives what the program printed. If it fails, the error holds that too. */
export async function run(program, args, options = {}) {
  const { stdout } = await promisify(execFile)(program, args, { timeout: TIMEOUT_MS, ...options });
  return stdout;
}
