import { runHandz } from '../../src/cli/run-handz.js';
import { ADMIN_TOKEN } from './api.js';

/** Runs a `handz` command inside this process, against a node, as the admin unless `env` differs. */
export async function handz(node: { url: string }, args: string[], env = {}) {
  const output = { stdout: '', stderr: '' };
  const spies = (['stdout', 'stderr'] as const).map((name) =>
    jest.spyOn(process[name], 'write').mockImplementation((chunk, ...rest) => {
      output[name] += String(chunk);
      rest.find((it) => typeof it === 'function')?.();
      return true;
    }),
  );
  const settings = { PATH: process.env.PATH, HANDZ_URL: node.url, HANDZ_API_KEY: ADMIN_TOKEN };
  const replaced = jest.replaceProperty(process, 'env', { ...settings, ...env });
  try {
    await runHandz(args);
    return { code: Number(process.exitCode ?? 0), ...output };
  } finally {
    process.exitCode = undefined;
    replaced.restore();
    for (const spy of spies) spy.mockRestore();
  }
}
