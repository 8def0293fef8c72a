import type { Bench } from '../bench.js';
import type { Figure } from '../report/figure.js';
import { Handz } from '../sides/handz.js';
import { Pouch } from '../sides/pouch.js';
import type { Held, Side } from '../sides/side.js';
import { newUser } from '../user.js';

export async function wireBytes(bench: Bench): Promise<Figure[]> {
  const sides = [await Handz.start(bench), await Pouch.start(bench)];
  const round = (side: Handz | Pouch, gzip: boolean) => async () => {
    const user = await newUser(side as Side);
    let cursor = await user.read({});
    const held: Held[] = [];
    const bytes: Record<string, number> = {};
    const weigh = async (work: () => Promise<unknown>): Promise<number> => {
      const before = side.http.bytes;
      side.http.gzip = gzip;
      await work();
      side.http.gzip = false;
      return side.http.bytes - before;
    };
    for (const ops of [1, 100]) {
      const how = ops === 1 ? 'alone' : `in a batch of ${ops}`;
      const pull = async (): Promise<void> => {
        cursor = await user.read({ cursor }, (one) => held.push(one));
      };
      bytes[`pushed ${how}`] = (await weigh(() => user.create(ops, ops))) / ops;
      bytes[`pulled ${how}`] = (await weigh(pull)) / ops;
    }
    user.checkHeld(held);
    return bytes;
  };

  const rounds = sides.flatMap((side) => [
    [side.name, round(side, false)] as const,
    [`${side.name}, gzip`, round(side, true)] as const,
  ]);
  const measured = await bench.alternate(Object.fromEntries(rounds), { warmUp: false });
  return Object.entries(measured).map(([how, samples]) => ({
    work: `On the wire: an op ${how}`,
    unit: 'bytes',
    samples,
  }));
}
