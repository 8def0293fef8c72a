// Builds dist/ with the tools of the checkout's own install. The entry points are package.json's.
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import ts from 'typescript';
import { slimZod } from './slim-zod.js';
import { withoutServerRules } from './without-server-rules.js';

const checkout = fileURLToPath(new URL('../..', import.meta.url));
const client = join(checkout, 'client');
const dist = join(client, 'dist');
const manifest = readJson(join(client, 'package.json'));

const entryPoints = Object.values(manifest.exports)
  .filter((entry) => entry.types)
  .map((entry) => ({
    in: join(checkout, entry.types.replace('./dist/types/', '').replace('.d.ts', '.ts')),
    out: basename(entry.default, '.js'),
  }));

rmSync(dist, { recursive: true, force: true });
writeNotices(await bundle());
writeDeclarations();

/**
 * zod goes into the bundle, shaken, because Metro would ship all of it with every locale. It
 * stays a dependency for its types.
 */
async function bundle() {
  const { metafile } = await build({
    absWorkingDir: checkout,
    entryPoints,
    outdir: dist,
    bundle: true,
    // Entries share chunks, so that there is one ClientError and one registry.
    splitting: true,
    chunkNames: 'chunks/[hash]',
    format: 'esm',
    platform: 'neutral',
    target: 'es2020',
    external: ['node:*', ...Object.keys(manifest.peerDependencies)],
    plugins: [slimZod(checkout), withoutServerRules],
    metafile: true,
    logLevel: 'warning',
  });
  return Object.values(metafile.outputs).flatMap(({ inputs }) => Object.keys(inputs));
}

/** The licences of bundled packages ask to travel with their code. */
function writeNotices(inputs) {
  const folders = inputs.map((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0]);
  const notices = [...new Set(folders.filter(Boolean))].sort().map((path) => {
    const folder = join(checkout, path);
    const { name, version, license, author } = readJson(join(folder, 'package.json'));
    const licence = readdirSync(folder).find((file) => /^licen[cs]e/i.test(file));
    if (!licence && license && author) return `${name} ${version}\n\n${license}, by ${author}\n`;
    if (!licence) throw new Error(`${name} is bundled, and has no licence file.`);
    return `${name} ${version}\n\n${readFileSync(join(folder, licence), 'utf8').trim()}\n`;
  });
  writeFileSync(join(dist, 'THIRD-PARTY-LICENSES.txt'), notices.join('\n\n'));
}

function writeDeclarations() {
  const { config } = ts.readConfigFile(join(client, 'tsconfig.json'), ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, client);
  const program = ts.createProgram(
    entryPoints.map((entry) => entry.in),
    {
      ...options,
      noEmit: false,
      // `npm run typecheck` does the checking.
      noCheck: true,
      declaration: true,
      emitDeclarationOnly: true,
      outDir: join(dist, 'types'),
    },
  );
  const { diagnostics } = program.emit();
  if (diagnostics.length > 0) {
    throw new Error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost(options)));
  }
}

function readJson(path) {
  return JSON.parse(readFileSync(path, 'utf8'));
}
