import { IS_SHORT_RUN } from '../support/short-run.js';
import { isSharing, runSeed } from './run-seed.js';

const {
  SIMULATION_SEEDS = IS_SHORT_RUN ? '50' : '200',
  SIMULATION_FROM = '1',
  SIMULATION_TRACE,
} = process.env;
const first = Number(SIMULATION_FROM);
const last = first + Number(SIMULATION_SEEDS) - 1;
const SEEDS_PER_TEST = 50;

const ranges: [number, number][] = [];
for (let from = first; from <= last; from += SEEDS_PER_TEST) {
  ranges.push([from, Math.min(last, from + SEEDS_PER_TEST - 1)]);
}

const line = (parts: unknown[]) =>
  parts.map((part) => (typeof part === 'string' ? part : JSON.stringify(part))).join(' ');

describe('devices under faults', () => {
  const counts: Record<string, number> = {};

  it.each(ranges)(
    'agree, drain, and neither lose nor duplicate work: seeds %i to %i',
    async (from, to) => {
      const failures: string[] = [];
      for (let seed = from; seed <= to; seed++) {
        if (process.env.SIMULATION_SHARING && !isSharing(seed)) continue;
        const world = await runSeed(seed);
        for (const [what, n] of Object.entries(world.counts))
          counts[what] = (counts[what] ?? 0) + n;
        if (SIMULATION_TRACE) process.stdout.write(`${world.trace.map(line).join('\n')}\n`);
        if (world.violations.length === 0) continue;
        failures.push(`Seed ${seed}: ${world.violations[0]}`);
        failures.push(`  npm run simulate -- --seed ${seed} --trace`);
      }
      if (failures.length > 0) throw new Error(failures.join('\n'));
    },
    300_000,
  );

  it('play the same run again from the same seed', async () => {
    const [once, again] = [await runSeed(first), await runSeed(first)];

    expect(again.trace.map(line)).toEqual(once.trace.map(line));
  });

  (last - first >= 99 ? it : it.skip)('meet every fault and every outcome', () => {
    const faults = ['requestDropped', 'answerDropped', 'duplicated', 'late', 'tooLarge', 'crashes'];
    const upsets = ['diskError', 'skewClock', 'clone', 'restore', 'forget'];
    const outcomes = ['copy', 'merge', 'serverWins', 'RECOVER', 'RESOLVE_CONFLICT', 'setAside'];

    const sharing = [
      'shared UPSERT',
      'shared copy',
      'shared SHARE_OP',
      'evicted',
      'LINK_OP',
      'linkAccepted',
      'INBOX_DELIVERED',
      'idCollision',
      'logOutage',
      'workerCrash',
    ];

    if (process.env.SIMULATION_SEEDS) process.stdout.write(`${JSON.stringify(counts)}\n`);
    const unmet = [...faults, ...upsets, ...outcomes, ...sharing].filter((what) => !counts[what]);
    expect(unmet).toEqual([]);
  });
});
