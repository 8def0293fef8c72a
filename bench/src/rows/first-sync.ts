import type { Bench } from '../bench.js';
import { readRound } from '../read-round.js';
import { type Figure, faster, format, mapSamples } from '../report/figure.js';
import { Handz } from '../sides/handz.js';
import { Pouch } from '../sides/pouch.js';
import { HANDZ, POUCH, type Side } from '../sides/side.js';
import { perSecond } from '../timing.js';
import { seededUsers, type User } from '../user.js';

const EDITS = 20;
const CHANGES = `${POUCH} _changes`;
const ALL_DOCS = `${POUCH} _all_docs`;

export async function firstSync(bench: Bench): Promise<Figure[]> {
  const flows = bench.scaled(1_000);
  const seed = async (side: Side): Promise<User[]> => {
    const users = await seededUsers(side, bench.options.users, flows);
    for (let edit = 0; edit < EDITS; edit++) await Promise.all(users.map((user) => user.editAll()));
    await side.settle();
    return users;
  };
  const [handz, pouch] = [await Handz.start(bench), await Pouch.start(bench)];
  const [ours, theirs] = [await seed(handz), await seed(pouch)];

  const { ms } = await bench.alternate({
    [HANDZ]: readRound(handz, ours, { latest: true }),
    [CHANGES]: readRound(pouch, theirs, {}),
    [ALL_DOCS]: readRound(pouch, theirs, { latest: true }),
  });
  return [
    {
      work: `First sync of ${format(flows)} flows, each edited ${EDITS} times`,
      unit: 'flows/s',
      samples: mapSamples(ms, (taken) => perSecond(ours.length * flows, taken)),
      target: faster([CHANGES, ALL_DOCS], 2, 5),
    },
  ];
}
