import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { inCheckout, runNpm } from './checkout.js';

const SOURCES = ['src', 'domain', 'projections', 'infra', 'client/src', 'console', 'scripts'];
const CONFIGURATION = ['package.json', 'package-lock.json', 'tsconfig.json', 'nest-cli.json'];

// Inside dist, which every build empties first: a build that fails or is cut short has no stamp.
const stamp = inCheckout('dist', '.sources-hash');

export function buildIsCurrent() {
  return existsSync(stamp) && readFileSync(stamp, 'utf8') === sourcesHash();
}

export async function build() {
  console.error('Building...');
  // Taken first, so that an edit made during the build is seen by the next start.
  const hash = sourcesHash();
  await runNpm(['run', '--silent', 'build']);
  writeFileSync(stamp, hash);
}

/** By content, since a checkout or a copy sets modification times to anything. */
function sourcesHash() {
  const hash = createHash('sha256');
  for (const path of [...CONFIGURATION, ...SOURCES].flatMap(filesIn)) {
    hash.update(`\0${path}\0`).update(readFileSync(inCheckout(path)));
  }
  return hash.digest('hex');
}

function filesIn(path) {
  const entry = statSync(inCheckout(path), { throwIfNoEntry: false });
  if (!entry?.isDirectory()) return entry?.isFile() ? [path] : [];
  return readdirSync(inCheckout(path))
    .filter((name) => !name.startsWith('.') && !name.endsWith('.spec.ts'))
    .sort()
    .flatMap((name) => filesIn(`${path}/${name}`));
}
