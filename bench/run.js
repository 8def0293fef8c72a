// Installs and builds whatever is due, here and in the checkout, and then runs the benchmark.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { inCheckout, runNpm } from '../scripts/checkout.js';
import { prepare } from '../scripts/prepare.js';

const inBench = (...parts) => inCheckout('bench', ...parts);

await prepare();
await installPeers();
const { build } = await import('esbuild');
await build({
  entryPoints: [inBench('src', 'main.ts'), inBench('src', 'children', '*.ts')],
  outdir: inBench('dist'),
  entryNames: '[name]',
  bundle: true,
  splitting: true,
  platform: 'node',
  format: 'esm',
  packages: 'external',
});
await import('./dist/main.js');

async function installPeers() {
  const lock = readFileSync(inBench('package-lock.json'), 'utf8');
  const stamp = inBench('node_modules', '.installed-lock');
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === lock) return;
  console.error('Installing the peers...');
  const flags = ['--no-save', '--include=dev', '--no-audit', '--loglevel=error'];
  await runNpm(['install', '--prefix', inBench(), ...flags]);
  writeFileSync(stamp, lock);
}
