// Writes this version's fixtures and snapshots, and then tests every release's: npm run freeze
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { Command } from 'commander';
import config from '../../jest.config.js';
import { inCheckout } from '../../scripts/checkout.js';

const program = new Command('npm run freeze --')
  .option('--replace', 'write them again, for a version that is not yet released')
  .parse();

const { version } = JSON.parse(readFileSync(inCheckout('package.json'), 'utf8'));
if (existsSync(inCheckout('test', 'fixtures', 'released', version)) && !program.opts().replace) {
  program.error(`${version} is frozen. Raise the version, or give --replace if it is unreleased.`);
}

/** The story uses the tests' PostgreSQL, loader and builders, so Jest runs it. */
function jest(testMatch) {
  const alone = {
    ...config,
    rootDir: inCheckout(),
    testMatch: [testMatch],
    transform: {
      'write-release\\.ts$': '<rootDir>/test/support/native-transform.cjs',
      ...config.transform,
    },
  };
  const bin = inCheckout('node_modules', 'jest', 'bin', 'jest.js');
  const { status } = spawnSync(process.execPath, [bin, '-i', '--config', JSON.stringify(alone)], {
    stdio: 'inherit',
    env: { ...process.env, NODE_ENV: 'test' },
  });
  return status ?? 1;
}

process.exitCode = jest('**/test/released/write-release.ts') || jest('**/test/released/*.spec.ts');
