import * as fs from 'node:fs/promises';
import { join } from 'node:path';
import { accountFor } from './account.js';
import { type Binaries, install, packagedBinaries } from './binaries.js';
import { runProgram } from './program.js';

let folder: string;
beforeEach(async () => {
  folder = await fs.mkdtemp('/tmp/handz-binaries-');
  await fs.chmod(folder, 0o755);
});
afterEach(() => fs.rm(folder, { recursive: true }));

/** The package as npm unpacks it, before any install script. */
async function unpackedIn(name: string): Promise<Binaries> {
  const { home, version } = await packagedBinaries();
  const copy = join(folder, name, 'native');
  await fs.cp(home, copy, {
    recursive: true,
    filter: async (path) => !path.endsWith('share') && !(await fs.lstat(path)).isSymbolicLink(),
  });
  return { home: copy, version };
}

const asRoot = process.geteuid?.() === 0 ? it : it.skip;

describe("PostgreSQL's programs", () => {
  it('run in place although the install script did not', async () => {
    const binaries = await unpackedIn('with spaces');

    const { home } = await install(binaries, undefined, join(folder, 'cache'));

    expect(home).toBe(binaries.home);
    expect((await fs.readdir(join(home, 'lib'))).join()).toMatch(/libpq\.(so\.5,|5\.dylib)/);
  });

  it('run from a copy when a shell would misread their path', async () => {
    const { home } = await install(await unpackedIn('$HOME'), undefined, join(folder, 'cache'));

    expect(home).toContain(join(folder, 'cache'));
  });

  asRoot('run from a copy when they lie below a private folder of root', async () => {
    const binaries = await unpackedIn('private');
    await fs.chmod(join(folder, 'private'), 0o700);
    const account = await accountFor(join(folder, 'no-cluster'));

    const installation = await install(binaries, account, join(folder, 'cache'));

    expect(installation.home).toContain(join(folder, 'cache'));
    expect(await runProgram(installation, 'initdb', ['--version'])).toBeUndefined();
  });
});
