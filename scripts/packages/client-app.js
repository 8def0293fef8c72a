import assert from 'node:assert/strict';
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inCheckout } from '../checkout.js';
import { checkContents } from './contents.js';
import { installInto } from './npm.js';
import { run } from './run.js';

const TSC = inCheckout('node_modules', 'typescript-native', 'bin', 'tsc');

/** With no `skipLibCheck`, so that the package's own declarations are checked too. */
const STRICT = ['--strict', '--exactOptionalPropertyTypes', '--noUncheckedIndexedAccess'];

/** Makes `app` a project that has the client, and two-devices.ts compiled against it. */
export async function installClient(app, tarball) {
  await installInto(app, tarball);
  const installed = join(app, 'node_modules', 'handz-sync-client');
  const packages = readdirSync(join(app, 'node_modules')).filter((name) => !name.startsWith('.'));
  assert.deepEqual(packages, ['handz-sync-client', 'zod']);
  checkContents(installed);

  const { exports, peerDependencies } = JSON.parse(readFileSync(join(installed, 'package.json')));
  const entries = Object.keys(exports).filter((path) => exports[path].types && path !== './react');
  const imports = entries.map((path) => `import 'handz-sync-client${path.slice(1)}';\n`);
  writeFileSync(join(app, 'entries.ts'), imports.join(''));
  copyFileSync(new URL('two-devices.ts', import.meta.url), join(app, 'two-devices.ts'));
  const compile = [TSC, ...STRICT, '--module', 'nodenext', 'entries.ts', 'two-devices.ts'];
  await run(process.execPath, compile, { cwd: app });

  await installInto(app, `libsql@${peerDependencies.libsql}`);
}

export async function syncTwoDevices(app, node, url) {
  const script = `
    import './entries.js';
    import { carryMove } from './two-devices.js';
    console.log(await carryMove(process.argv[1], 'Teep'));`;
  assert.equal(await run(node, ['--input-type=module', '-e', script, url], { cwd: app }), 'Teep\n');
}
