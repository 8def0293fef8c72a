// Plays client/demo against the server in dist/, which demo.js has built.
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { inCheckout } from './checkout.js';

const { playDemo } = await load(inCheckout('client', 'demo', 'play-demo.ts'));
process.exit(await playDemo(inCheckout('dist', 'src', 'main.js')));

async function load(entry) {
  // Inside the checkout, where the bundle finds its packages.
  mkdirSync(inCheckout('.cache'), { recursive: true });
  const folder = mkdtempSync(inCheckout('.cache', 'demo-'));
  const outfile = join(folder, 'demo.mjs');
  try {
    const options = { bundle: true, platform: 'node', format: 'esm', packages: 'external' };
    await build({ ...options, entryPoints: [entry], outfile });
    return await import(pathToFileURL(outfile).href);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
