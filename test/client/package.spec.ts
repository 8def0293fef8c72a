import { execFile } from 'node:child_process';
import { copyFileSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import { buildSync, transformSync } from 'esbuild';
import { REGISTRY } from '../../domain/registry.js';
import { launchExpoApp } from '../support/client/expo-app.js';
import { bareContext, hermesVm, type StartEngine } from '../support/client/hermes/engines.js';
import { playStory } from '../support/client/hermes/play-story.js';
import { documentedFiles, installPackedClient } from '../support/client/installed-app.js';
import { temporaryFolders } from '../support/client/temporary-folder.js';
import { sharedDeployment } from '../support/deployment.js';
import { PROJECT_ROOT } from '../support/server-process.js';

const newFolder = temporaryFolders();
const deployment = sharedDeployment();
const app = newFolder();
let packed: ReturnType<typeof installPackedClient>;
let url: string;

beforeAll(async () => {
  packed = installPackedClient(app);
  ({ url } = await deployment.start());
});

/** Gives what it printed, whether it failed or not. */
const node = (...args: string[]) =>
  promisify(execFile)(process.execPath, args, { cwd: app, timeout: 50_000 }).then(
    ({ stdout }) => stdout,
    (error) => `${error.message}${error.stdout}`,
  );
const documented = (name: string) => documentedFiles()[name]!.replace('http://127.0.0.1:3000', url);
const entries = () =>
  Object.keys(packed.manifest.exports)
    .filter((path) => path !== './package.json')
    .map((path) => `handz-sync-client${path.slice(1)}`);

/** With no platform, a Node built-in does not resolve. */
const bundleOf = (entry: string) =>
  buildSync({
    stdin: { contents: `export * from '${entry}';`, resolveDir: app },
    bundle: true,
    minify: true,
    platform: 'neutral',
    external: ['react'],
    write: false,
  }).outputFiles[0]!.contents;

describe('the packed client', () => {
  it('holds the build, its README and the licences', () => {
    const notices = readFileSync(join(packed.installed, 'dist/THIRD-PARTY-LICENSES.txt'), 'utf8');

    expect(readdirSync(packed.installed).sort()).toEqual([
      'LICENSE',
      'README.md',
      'dist',
      'package.json',
    ]);
    expect(notices).toMatch(/^@noble\/hashes \d[^]*^zod \d/m);
  });

  it('loads each entry point with only the packages that it declares', async () => {
    const script = entries().map((entry) => `await import('${entry}');`);

    expect(await node('--input-type=module', '-e', script.join(''))).toBe('');
  });

  it('has one ClientError for all of its entries', async () => {
    const script = `
      import { ClientError } from 'handz-sync-client';
      import { createBilling } from 'handz-sync-client/billing';
      try { createBilling({}); } catch (error) { console.log(error instanceof ClientError); }`;

    expect(await node('--input-type=module', '-e', script)).toBe('true\n');
  });

  it('judges each editable type as the server does, with the part of zod that it has', async () => {
    const samples = [
      {},
      { name: 7 },
      { name: 'Jab', links: ['ftp://x'], nodes: [{}], items: [{}] },
    ];
    const judge = (types, all) =>
      [...types.values()]
        .filter((type) => !type.serverWritten)
        .map(({ schema }) =>
          all
            .map((data) => schema.safeParse(data))
            .map((it) => it.data ?? it.error.issues.map(({ code, path }) => [code, path])),
        );
    const script = `
      import { REGISTRY } from 'handz-sync-client';
      console.log(JSON.stringify((${judge})(REGISTRY, ${JSON.stringify(samples)})));`;

    const printed = await node('--input-type=module', '-e', script);

    expect(printed.trim()).toBe(JSON.stringify(judge(REGISTRY, samples)));
  });

  it('needs no Node built-in outside the Node driver', () => {
    for (const entry of entries().filter((name) => !name.endsWith('/node'))) {
      expect(() => bundleOf(entry)).not.toThrow();
    }
  });

  it('is under 60 KB minified and gzipped, with its dependencies and no driver', () => {
    expect(gzipSync(bundleOf('handz-sync-client')).length).toBeLessThan(60_000);
  });

  it('has declarations that import only each other and what it declares', () => {
    const types = join(packed.installed, 'dist', 'types');
    const files = readdirSync(types, { recursive: true, encoding: 'utf8' });

    const unresolved = files
      .filter((file) => file.endsWith('.d.ts'))
      .flatMap((file) => {
        const code = readFileSync(join(types, file), 'utf8');
        return [...code.matchAll(/(?:from |import\()['"](.+?)['"]/g)].map(([, name = '']) =>
          name.startsWith('.')
            ? join(types, dirname(file), name.replace(/\.js$/, '.d.ts'))
            : join(app, 'node_modules', name),
        );
      })
      .filter((path) => !existsSync(path));

    expect(files).toContain(join('domain', 'library', 'flow.d.ts'));
    expect(unresolved).toEqual([]);
  });

  it('has declarations that check the documented code, and refuse a wrong field', async () => {
    const files = {
      ...documentedFiles(),
      'wrong.ts': `
        import type { Client } from 'handz-sync-client';
        // @ts-expect-error
        export const wrong = (client: Client) => client.flows.save({ name: 7 });`,
    };
    for (const [name, code] of Object.entries(files)) writeFileSync(join(app, name), code);
    const ambient = ['expo-modules.d.ts', 'taken-for-granted.d.ts'];
    for (const name of ambient)
      copyFileSync(join(__dirname, '../support/client', name), join(app, name));

    const errors = await node(
      join(PROJECT_ROOT, 'node_modules/typescript/bin/tsc'),
      ...'--noEmit --strict --skipLibCheck --module nodenext --jsx react-jsx'.split(' '),
      ...ambient,
      ...Object.keys(files).filter((name) => !name.endsWith('.mjs')),
    );

    expect(errors).toBe('');
  });
});

describe('docs/client.md', () => {
  it("has an Expo app that shows one phone's saves on another", async () => {
    const launch = () => launchExpoApp(documented('App.tsx'), app, newFolder());
    const [first, second] = [launch(), launch()] as const;
    try {
      await first.press('Sign up');
      await second.press('Log in');

      first.setAppState('background');
      await first.press('Add a move');
      await first.shows('Jab: Saved locally');
      first.setAppState('active');

      await first.shows('Jab: Saved');
      await first.shows('online, 0 to send');
      await second.shows('Jab: Saved');
      expect([...first.alerts, ...second.alerts]).toEqual([]);
      expect([...first.keychain.backedUp]).toEqual([]);
    } finally {
      await Promise.all([first.close(), second.close()]);
    }
  });

  it('has a Node script that syncs a move and ends by itself', async () => {
    const { code } = transformSync(documented('script.ts'), { loader: 'ts' });

    expect(await node('--input-type=module', '-e', code)).toBe('Saved\n');
  });
});

it("takes a new app developer to one device's move on another", async () => {
  expect(await node('--input-type=module', '-e', documented('two-devices.mjs'))).toBe(
    'Teep: Saved\n',
  );
});

const hermes = process.env.HANDZ_TEST_HERMES;
const ENGINES: [string, StartEngine][] = [
  ["a context with only React Native's globals", bareContext],
];
if (hermes) ENGINES.push(['the Hermes VM', hermesVm(hermes)]);

describe.each(ENGINES)('the bundle in %s', (_, start) => {
  it('saves, syncs, keeps both sides of a conflict and agrees on the digest', async () => {
    expect(await playStory(start, app, url)).toEqual({
      failedSyncs: [],
      notes: ['from a', 'from b'],
      conflicts: 1,
      firstMove: 'Jab 🥊',
      refusal: 'INVALID_OP',
      reimported: expect.objectContaining({ created: 0, copied: 0 }),
      debugInfo: expect.any(String),
    });
  });
});
