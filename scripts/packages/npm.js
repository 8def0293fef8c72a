import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { run } from './run.js';

// The variable turns off a dependency's telemetry.
const env = { ...process.env, SCARF_ANALYTICS: 'false' };

/** Gives the path of the tarball, which is written to `folder`. */
export async function pack(source, folder) {
  const name = await run('npm', ['pack', '--silent', source], { cwd: folder, env });
  return join(folder, name.trim());
}

export async function installInto(project, spec) {
  const manifest = join(project, 'package.json');
  mkdirSync(project, { recursive: true });
  if (!existsSync(manifest)) writeFileSync(manifest, '{"type": "module"}');
  await run('npm', ['install', '--prefer-offline', '--no-audit', spec], { cwd: project, env });
}
