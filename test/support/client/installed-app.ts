import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { DOCS, readPage } from '../manual-pages.js';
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

/** Pages whose code is the server's, or the client's own. */
const FOR_CONTRIBUTORS = /^docs\/(extending|(abuse-)?limits)/;

/** The manual's code for apps, by the file name on a block's first line, or else by its place. */
export function documentedFiles(): Record<string, string> {
  const files = DOCS.filter((page) => !FOR_CONTRIBUTORS.test(page)).flatMap((page) =>
    [...readPage(page).matchAll(/^```(?:tsx?|js)\n((?:\/\/ (\S+)\n)?[^]*?)^```/gm)].map(
      ([, code, name], index) => [name ?? `${basename(page, '.md')}-${index}.ts`, code],
    ),
  );
  return Object.fromEntries(files);
}
