import type { Bench } from '../bench.js';
import { readRound } from '../read-round.js';
import { type Figure, faster, format, mapSamples } from '../report/figure.js';
import { Floor } from '../sides/floor.js';
import { Handz } from '../sides/handz.js';
import { Pouch } from '../sides/pouch.js';
import { POUCH, type Side } from '../sides/side.js';
import { perSecond } from '../timing.js';
import { seededUsers } from '../user.js';

export async function pull(bench: Bench): Promise<Figure[]> {
  const { users } = bench.options;
  const events = bench.scaled(10_000);
  const handz = await Handz.start(bench);
  const sides: Side[] = [handz, await Pouch.start(bench), await Floor.beside(handz)];
  const rounds: Record<string, ReturnType<typeof readRound>> = {};
  for (const side of sides) {
    rounds[side.name] = readRound(side, await seededUsers(side, users, events), {});
  }

  const { ms } = await bench.alternate(rounds);
  return [
    {
      work: `Pulling ${format(events)} events`,
      unit: 'events/s',
      samples: mapSamples(ms, (taken) => perSecond(users * events, taken)),
      target: faster([POUCH], 2, 4),
    },
  ];
}
