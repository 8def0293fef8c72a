import assert from 'node:assert/strict';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join, sep } from 'node:path';
import { inCheckout } from '../checkout.js';

const UNWANTED = /\.spec\.|(^|\/)(test\/|\.)|(?<!\.d)\.tsx?$/;

/** An installed package holds its build, its papers, and nothing of the machine that made it. */
export function checkContents(installed) {
  const files = readdirSync(installed, { recursive: true })
    .filter((path) => !path.startsWith('node_modules') && statSync(join(installed, path)).isFile())
    .map((path) => path.replaceAll(sep, '/'));
  const built = files.filter((path) => path.startsWith('dist/'));
  const others = files.filter((path) => !built.includes(path));

  assert.deepEqual(others.sort(), ['LICENSE', 'README.md', 'package.json']);
  assert.ok(built.some((path) => path.endsWith('/THIRD-PARTY-LICENSES.txt')));
  assert.deepEqual(
    built.filter((path) => UNWANTED.test(path)),
    [],
  );
  assert.deepEqual(
    files.filter((path) => namesTheCheckout(join(installed, path))),
    [],
  );
}

/** As the start of a path, since a checkout at /app is also the end of many an innocent one. */
function namesTheCheckout(file) {
  const [, ...after] = readFileSync(file, 'utf8').split(/(?:["'`\s]|file:\/\/)(?=\/)/);
  return after.some((text) => text.startsWith(inCheckout()));
}
