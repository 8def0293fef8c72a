import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { PROJECT_ROOT } from '../server-process.js';

const APP_PACKAGES = ['@sqlite.org/sqlite-wasm', '@types/react'];

/**
 * Makes `app` a project with the packed client installed. Beside it are links to the packages
 * that it declares and the few that the docs ask for, so no other import can resolve.
 */
export function installPackedClient(app: string) {
  const installed = join(app, 'node_modules', 'handz-sync-client');
  mkdirSync(installed, { recursive: true });
  writeFileSync(join(app, 'package.json'), '{"type":"module"}');
  const tarball = execFileSync('npm', ['pack', '--silent', join(PROJECT_ROOT, 'client')], {
    cwd: app,
    encoding: 'utf8',
  }).trim();
  execFileSync('tar', ['-xzf', tarball, '-C', installed, '--strip-components=1'], { cwd: app });

  const manifest = JSON.parse(readFileSync(join(installed, 'package.json'), 'utf8'));
  const declared = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies });
  for (const name of [...declared, ...APP_PACKAGES]) {
    const link = join(app, 'node_modules', name);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(join(PROJECT_ROOT, 'node_modules', name), link, 'junction');
  }
  return { installed, manifest };
}

/** The code blocks of the client's pages, by the file name on their first line. */
export function documentedFiles(): Record<string, string> {
  const page = ['client.md', 'client-accounts.md']
    .map((name) => readFileSync(join(PROJECT_ROOT, 'docs', name), 'utf8'))
    .join('\n');
  const blocks = [...page.matchAll(/^```tsx?\n(\/\/ (\S+)\n[^]*?)^```/gm)];
  return Object.fromEntries(blocks.map(([, code, name]) => [name, code]));
}
