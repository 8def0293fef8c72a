import type { Bench } from '../bench.js';
import { pushRounds } from '../push-rounds.js';
import { type Figure, faster } from '../report/figure.js';
import { POUCH } from '../sides/side.js';

export async function pushOne(bench: Bench): Promise<Figure[]> {
  const samples = await pushRounds(bench, bench.scaled(250), 1);
  return [{ work: 'Pushes of 1 op', unit: 'ops/s', samples, target: faster([POUCH], 2, 3) }];
}
