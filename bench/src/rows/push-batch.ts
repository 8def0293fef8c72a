import type { Bench } from '../bench.js';
import { pushRounds } from '../push-rounds.js';
import { type Figure, faster } from '../report/figure.js';
import { POUCH } from '../sides/side.js';

export async function pushBatch(bench: Bench): Promise<Figure[]> {
  const samples = await pushRounds(bench, bench.scaled(20), 50);
  return [{ work: 'Pushes of 50 ops', unit: 'ops/s', samples, target: faster([POUCH], 1, 1.5) }];
}
