import type { Bench } from './bench.js';
import type { Samples } from './report/figure.js';
import { Emmett } from './sides/emmett.js';
import { Floor } from './sides/floor.js';
import { Handz } from './sides/handz.js';
import { Pouch } from './sides/pouch.js';
import { bySide, type Side } from './sides/side.js';
import { perSecond } from './timing.js';
import { newUsers } from './user.js';

/** Ops a second, while each of some new users sends one push after another. */
export async function pushRounds(bench: Bench, pushes: number, batch: number): Promise<Samples> {
  const handz = await Handz.start(bench);
  const peers = [await Pouch.start(bench), await Emmett.beside(handz), await Floor.beside(handz)];
  const ops = bench.options.users * pushes * batch;
  let projected = 0;

  const { rate } = await bench.alternate(
    bySide([handz, ...peers], (side: Side) => async () => {
      const users = await newUsers(side, bench.options.users);
      const ms = await side.time(async () => {
        await Promise.all(users.map((user) => user.create(pushes * batch, batch)));
        await side.settle();
      });
      if (side === handz) await handz.checkProjected('flows_flows', (projected += ops));
      for (const user of users) await user.checkStored();
      return { rate: perSecond(ops, ms) };
    }),
  );
  return rate;
}
