// Builds the console into dist/console. `npm run typecheck` does the checking.
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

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
writeLicences([worker, page]);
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

/** The licences of bundled packages ask to travel with their code. */
function writeLicences(bundles) {
  const inputs = bundles.flatMap(Object.values).flatMap((output) => Object.keys(output.inputs));
  const packages = inputs.flatMap(
    (path) => path.match(/^.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? [],
  );
  const texts = [...new Set(packages)].sort().map((folder) => {
    const read = (file) => readFileSync(join(checkout, folder, file), 'utf8');
    const { name, license } = JSON.parse(read('package.json'));
    const file = readdirSync(join(checkout, folder)).find((it) => /^licen[cs]e/i.test(it));
    return `${name}\n\n${file ? read(file).trim() : license}\n`;
  });
  writeFileSync(join(dist, 'THIRD-PARTY-LICENSES.txt'), texts.join('\n\n'));
}
