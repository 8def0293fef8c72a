// Runs the simulation alone, with no PostgreSQL: npm run simulate -- --seeds 5000
import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { Command, InvalidArgumentError } from 'commander';
import config from '../../jest.config.js';

function whole(text) {
  if (/^[1-9]\d{0,6}$/.test(text)) return text;
  throw new InvalidArgumentError('It must be a whole number from 1 to 9999999.');
}

const { seeds, from, seed, sharing, trace } = new Command('npm run simulate --')
  .option('--seeds <count>', 'how many seeds to run', whole, '200')
  .option('--from <seed>', 'the first of them', whole, '1')
  .option('--seed <seed>', 'run this seed alone', whole)
  .option('--sharing', 'run only those in which users share folders')
  .option('--trace', 'print every action, fault and answer')
  .parse()
  .opts();

const alone = {
  ...config,
  rootDir: fileURLToPath(new URL('../..', import.meta.url)),
  testMatch: ['**/test/simulation/simulation.spec.ts'],
  globalSetup: undefined,
  globalTeardown: undefined,
};
const jest = createRequire(import.meta.url).resolve('jest/bin/jest');
const { status } = spawnSync(process.execPath, [jest, '--config', JSON.stringify(alone)], {
  stdio: 'inherit',
  env: {
    ...process.env,
    SIMULATION_SEEDS: seed ? '1' : seeds,
    SIMULATION_FROM: seed ?? from,
    SIMULATION_SHARING: sharing ? 'on' : '',
    SIMULATION_TRACE: trace ? 'on' : '',
  },
});
process.exitCode = status ?? 1;
