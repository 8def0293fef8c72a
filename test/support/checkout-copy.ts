import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { PROJECT_ROOT } from './server-process.js';

const SOURCES = ['src', 'domain', 'infra', 'projections', 'client/src', 'client/scripts'];
const MANIFESTS = ['package.json', 'tsconfig.json', 'client/package.json'];

/** The client's build without its declarations, which take most of its time. */
const BUNDLE_CLIENT = `
  import { build } from 'esbuild';
  import { slimZod } from './client/scripts/slim-zod.js';
  import { withoutServerRules } from './client/scripts/without-server-rules.js';
  await build({
    entryPoints: { index: 'client/src/index.ts', node: 'client/src/drivers/node.ts' },
    outdir: 'client/dist',
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'neutral',
    external: ['node:*', 'libsql'],
    plugins: [slimZod(process.cwd()), withoutServerRules],
  });`;

/** A copy of the sources that a test can change and build. */
export class CheckoutCopy {
  private readonly changed: string[] = [];

  constructor(readonly root: string) {
    for (const path of [...SOURCES, ...MANIFESTS]) {
      cpSync(join(PROJECT_ROOT, path), join(root, path), { recursive: true });
    }
    symlinkSync(join(PROJECT_ROOT, 'node_modules'), join(root, 'node_modules'), 'junction');
  }

  get main() {
    return join(this.root, 'dist', 'src', 'main.js');
  }

  write(path: string, text: string) {
    mkdirSync(dirname(join(this.root, path)), { recursive: true });
    writeFileSync(join(this.root, path), text);
    this.changed.push(path);
  }

  /** Applies a diff as the manual writes one: the file's name, then hunks that only add lines. */
  patch(diff: string) {
    const [, path, hunks] = /^--- (\S+)\n(.*)/s.exec(diff)!;
    let text = readFileSync(join(this.root, path!), 'utf8');
    for (const hunk of hunks!.split('@@\n')) {
      const before = hunk.replace(/^\+.*\n/gm, '').replace(/^ /gm, '');
      if (!text.includes(before)) throw new Error(`${path} does not have: ${before}`);
      text = text.replace(before, () => hunk.replace(/^[ +]/gm, ''));
    }
    this.write(path!, text);
  }

  /** Only what has changed is type-checked, with all that it imports. */
  async build() {
    const files = this.changed.filter((path) => path.endsWith('.ts'));
    this.write('changed.json', JSON.stringify({ extends: './tsconfig.json', files, include: [] }));
    const tsc = 'node_modules/typescript-native/bin/tsc';
    await this.node(tsc, '-p', 'changed.json', '--noEmit');
    await this.node(tsc, '--noCheck', '--outDir', 'dist', '--sourceMap', 'false');
    await this.node('--input-type=module', '-e', BUNDLE_CLIENT);
  }

  private node(...args: string[]) {
    return promisify(execFile)(process.execPath, args, { cwd: this.root }).catch((error) => {
      throw new Error(`The copy does not build:\n${error.stdout}${error.stderr}`);
    });
  }
}
