// Builds dist/ with the tools of the checkout's own install. The entry points are package.json's.
import { readFileSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import ts from 'typescript';
import { writeLicences } from '../../scripts/third-party-licences.js';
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
writeLicences(await bundle(), { workingDir: checkout, folder: dist });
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
  return Object.values(metafile.outputs);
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
