// Packs the server and the client, installs them outside the checkout, and uses them as a user would.
import { chmodSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import { inCheckout } from './checkout.js';
import { installClient, syncTwoDevices } from './packages/client-app.js';
import { checkContents } from './packages/contents.js';
import { installInto, pack } from './packages/npm.js';
import { run } from './packages/run.js';
import { checkPages, withServer } from './packages/served.js';

const { values: flags } = parseArgs({
  options: { 'skip-git': { type: 'boolean' }, 'also-on': { type: 'string', multiple: true } },
});
const nodes = [process.execPath, ...(flags['also-on'] ?? []).map((path) => resolve(path))];

const folder = mkdtempSync(join(tmpdir(), 'handz-packages-'));
// Under root, PostgreSQL runs as another account, which must reach its programs.
chmodSync(folder, 0o755);
try {
  const app = join(folder, 'app');
  await step("The client's tarball installs alone, and a strict app type-checks", async () =>
    installClient(app, await pack(inCheckout('client'), folder)),
  );
  await checkServer('its tarball', await pack(inCheckout(), folder), app);
  if (!flags['skip-git']) {
    await checkServer('the last commit', `git+${pathToFileURL(resolve(inCheckout()))}`, app);
  }
} catch (error) {
  console.error(error);
  process.exitCode = 1;
} finally {
  rmSync(folder, { recursive: true, force: true });
}

async function checkServer(source, spec, app) {
  const home = join(folder, source);
  await step(`The server installs from ${source}`, async () => {
    await installInto(home, spec);
    checkContents(join(home, 'node_modules', 'handz-sync'));
  });
  for (const node of nodes) {
    const version = (await run(node, ['--version'])).trim();
    await step(`  On Node ${version} it serves its pages, and the app syncs with it`, () =>
      withServer(home, node, async (url) => {
        await checkPages(url);
        await syncTwoDevices(app, node, url);
      }),
    );
  }
}

async function step(claim, check) {
  const start = Date.now();
  await check().catch((cause) => {
    throw new Error(`Not so: ${claim.trim()}.`, { cause });
  });
  console.log(`${claim} (${Math.round((Date.now() - start) / 1000)} s)`);
}
