import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));

export function inCheckout(...parts) {
  return join(root, ...parts);
}

/** Runs npm in the checkout. Its output goes to stderr, which leaves stdout to the server. */
export async function runNpm(args, env = {}) {
  const options = { cwd: root, env: { ...process.env, ...env }, stdio: ['ignore', 2, 2] };
  const command = `npm ${args.join(' ')}`;
  const cli = process.env.npm_execpath ?? '';
  const child = cli.endsWith('npm-cli.js')
    ? spawn(process.execPath, [cli, ...args], options)
    : spawn(command, { ...options, shell: true });

  // Left to die alone, this process would leave npm writing under the next start.
  let stoppedBy;
  const forward = (signal) => child.kill((stoppedBy = signal));
  process.on('SIGINT', forward).on('SIGTERM', forward);
  try {
    const [code] = await once(child, 'exit');
    if (stoppedBy) throw new Error(`Stopped by ${stoppedBy} during "${command}".`);
    if (code !== 0) throw new Error(`"${command}" failed; its output is above.`);
  } finally {
    process.off('SIGINT', forward).off('SIGTERM', forward);
  }
}
