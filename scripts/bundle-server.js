// Joins what tsc compiled into dist/compiled into a few files in dist/src. As thousands of modules,
// the server spends most of its start finding and opening them.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { inCheckout } from './checkout.js';
import { keepOnlyClassNames } from './keep-class-names.js';
import { writeLicences } from './third-party-licences.js';

/** Plain JavaScript in many small files, which every start loads. The rest stay in node_modules. */
const BUNDLED = /^(@(nestjs|fastify)\/.*|class-validator|fastify|jose|knex|prom-client|rxjs|zod)$/;

/** Nest imports these for features that the server does not use, and copes with their absence. */
const OPTIONAL_FOR_NEST = [
  '@fastify/multipart',
  '@fastify/view',
  '@nestjs/microservices',
  '@nestjs/platform-express',
  '@nestjs/websockets',
  'class-transformer',
];

/** Fastify loads these on demand, for route schemas and injected requests. The server has neither. */
const UNUSED_BY_FASTIFY = [
  '@fastify/ajv-compiler',
  '@fastify/fast-json-stringify-compiler',
  'light-my-request',
];

/** knex names a driver for each database that it knows. */
const OTHER_DRIVERS = [
  'better-sqlite3',
  'mariadb',
  'mysql',
  'mysql2',
  'oracledb',
  'pg-query-stream',
  'sqlite3',
  'tedious',
];

const compiled = inCheckout('dist', 'compiled');
const folder = inCheckout('dist', 'src');
const { dependencies } = JSON.parse(readFileSync(inCheckout('package.json'), 'utf8'));

const { metafile } = await build({
  absWorkingDir: compiled,
  entryPoints: ['src/main.js'],
  outdir: folder,
  bundle: true,
  // What the source loads with import() stays unloaded until then.
  splitting: true,
  format: 'esm',
  platform: 'node',
  external: [
    ...Object.keys(dependencies).filter((name) => !BUNDLED.test(name)),
    ...OPTIONAL_FOR_NEST,
    ...UNUSED_BY_FASTIFY,
    ...OTHER_DRIVERS,
  ],
  // Run the same code as Node would: the same file of each package, with all its side effects.
  conditions: [],
  ignoreAnnotations: true,
  keepNames: true,
  // For the bundled packages that are CommonJS.
  banner: {
    js: "import { createRequire as requireFrom } from 'node:module';\nconst require = requireFrom(import.meta.url);",
  },
  sourcemap: true,
  sourcesContent: false,
  metafile: true,
  logLevel: 'warning',
});
for (const output of Object.keys(metafile.outputs).filter((path) => path.endsWith('.js'))) {
  const path = join(compiled, output);
  writeFileSync(path, keepOnlyClassNames(readFileSync(path, 'utf8')));
}
writeLicences(Object.values(metafile.outputs), { workingDir: compiled, folder });
rmSync(compiled, { recursive: true });
