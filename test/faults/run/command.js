// Breaks the real build under load: npm run faults -- --kills 100 --seed 7
import { randomInt } from 'node:crypto';
import { createRequire } from 'node:module';
import { Command, InvalidArgumentError } from 'commander';
import { inCheckout } from '../../../scripts/checkout.js';

const upTo = (most) => (text) => {
  if (/^[1-9]\d*$/.test(text) && Number(text) <= most) return Number(text);
  throw new InvalidArgumentError(`It must be a whole number from 1 to ${most}.`);
};

const { kills, seed, users } = new Command('npm run faults --')
  .option('--kills <count>', 'how many kills; each ten hold one of every kind', upTo(10_000), 100)
  .option('--seed <seed>', 'fixes the kills, their order and their delays', upTo(9_999_999))
  .option('--users <count>', 'how many users write, on two devices each', upTo(100), 4)
  .parse()
  .opts();

const require = createRequire(import.meta.url);
require('../../support/require-typescript.cjs').install(inCheckout('.cache', 'faults'));
const { runFaults } = require('./run-faults.ts');

const interrupted = new globalThis.AbortController();
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
  process.on(signal, () => interrupted.abort());
}
// A reader that has gone must not keep the run from cleaning up.
process.stdout.on('error', () => interrupted.abort());

const plan = { kills, users, seed: seed ?? randomInt(1, 10_000_000) };
process.exitCode = (await runFaults(plan, console.log, interrupted.signal)) ? 0 : 1;
