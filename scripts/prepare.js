// Old versions of Node must be able to parse this file and its importers, to be told they are old.
import { readFileSync } from 'node:fs';

/** Makes a checkout ready to run, doing only the steps that are due. Exits if one fails. */
export async function prepare() {
  try {
    checkNodeVersion();
    const { installIsCurrent, install } = await import('./dependencies.js');
    const { buildIsCurrent, build } = await import('./build.js');
    if (installIsCurrent() && buildIsCurrent()) return;

    const { withSetUpLock } = await import('./set-up-lock.js');
    await withSetUpLock(async () => {
      if (!installIsCurrent()) await install();
      if (!buildIsCurrent()) await build();
    });
  } catch (error) {
    console.error(error.message);
    process.exit(1);
  }
}

function checkNodeVersion() {
  const { engines } = JSON.parse(readFileSync(new URL('../package.json', import.meta.url), 'utf8'));
  const least = engines.node.replace('>=', '');
  const [major, minor] = process.versions.node.split('.').map(Number);
  const [leastMajor, leastMinor = 0] = least.split('.').map(Number);
  if (major > leastMajor || (major === leastMajor && minor >= leastMinor)) return;
  throw new Error(`Handz Sync needs Node ${least} or later, and this is ${process.versions.node}.`);
}
