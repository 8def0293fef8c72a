// Builds the console into dist/console. `npm run typecheck` does the checking.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { writeLicences } from '../scripts/third-party-licences.js';

const checkout = fileURLToPath(new URL('..', import.meta.url));
const dist = join(checkout, 'dist', 'console');
const ASSETS = '/console/assets';

rmSync(dist, { recursive: true, force: true });

// The page names the worker by its hash, so the worker comes first.
const worker = await bundle(['playground/sqlite-worker.ts'], { loader: { '.wasm': 'file' } });
const page = await bundle(['main.tsx', 'styles/console.css', 'icon.svg'], {
  splitting: true,
  loader: { '.woff2': 'file', '.svg': 'copy' },
  define: { SQLITE_WORKER_URL: JSON.stringify(urlOf(worker, 'sqlite-worker')) },
});
writeLicences([worker, page].flatMap(Object.values), { workingDir: checkout, folder: dist });
writeFileSync(
  join(dist, 'index.html'),
  readFileSync(join(checkout, 'console', 'index.html'), 'utf8').replace(
    /asset:([\w-]+)/g,
    (_, name) => urlOf(page, name),
  ),
);

/** Every file's name holds a hash of its content, so browsers may keep it for good. */
async function bundle(entries, options) {
  const { metafile } = await build({
    absWorkingDir: checkout,
    entryPoints: entries.map((entry) => `console/src/${entry}`),
    outdir: join(dist, 'assets'),
    publicPath: ASSETS,
    entryNames: '[name].[hash]',
    chunkNames: '[name].[hash]',
    assetNames: '[name].[hash]',
    bundle: true,
    minify: true,
    format: 'esm',
    target: 'es2022',
    legalComments: 'none',
    metafile: true,
    logLevel: 'warning',
    ...options,
  });
  return metafile.outputs;
}

function urlOf(outputs, name) {
  const files = Object.keys(outputs).map((path) => basename(path));
  const file = files.find((it) => it.startsWith(`${name}.`));
  if (file === undefined) throw new Error(`The build made no file named ${name}.`);
  return `${ASSETS}/${file}`;
}
