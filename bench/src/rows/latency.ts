import type { Bench } from '../bench.js';
import { receiptRound } from '../receipts.js';
import { type Figure, within } from '../report/figure.js';
import { Handz } from '../sides/handz.js';
import { Pouch } from '../sides/pouch.js';
import { bySide, HANDZ, POUCH } from '../sides/side.js';

export async function latency(bench: Bench): Promise<Figure[]> {
  const sides = [await Handz.start(bench), await Pouch.start(bench)];
  const { p50, p99 } = await bench.alternate(
    bySide(sides, (side) => () => receiptRound(bench, side)),
  );
  const target = within(HANDZ, POUCH, 1, 0.5);
  return [
    { work: 'From push to receipt, median', unit: 'ms', samples: p50, target },
    { work: 'From push to receipt, p99', unit: 'ms', samples: p99, target },
  ];
}
