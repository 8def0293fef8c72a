import type { Bench } from '../bench.js';
import { type Figure, faster, format, mapSamples } from '../report/figure.js';
import { Emmett } from '../sides/emmett.js';
import { Handz } from '../sides/handz.js';
import { EMMETT, HANDZ } from '../sides/side.js';
import { perSecond } from '../timing.js';
import { seededUser, seededUsers } from '../user.js';

export async function rebuild(bench: Bench): Promise<Figure[]> {
  const { users } = bench.options;
  const each = bench.scaled(200_000 / users);
  const events = users * each;
  const handz = await Handz.start(bench);
  const emmett = await Emmett.beside(handz);
  await seededUsers(handz, users, each);
  // One user at a time. Emmett's rebuild passes over some events of appends that overlapped.
  for (let user = 0; user < users; user++) await seededUser(emmett, each);

  const ours = (name: string, table: 'flows_flows' | 'state_entities') => async () => {
    const ms = await handz.time(() => handz.rebuild(name), name);
    await handz.checkProjected(table, events);
    return { ms };
  };
  const { ms } = await bench.alternate(
    {
      [HANDZ]: ours('flows', 'flows_flows'),
      [EMMETT]: async () => {
        const ms = await emmett.time(() => emmett.rebuild());
        await emmett.checkProjected(events);
        return { ms };
      },
      [`${HANDZ}, state`]: ours('state', 'state_entities'),
    },
    { warmUp: false },
  );
  return [
    {
      work: `Rebuilding a projection over ${format(events)} events`,
      unit: 'events/s',
      samples: mapSamples(ms, (taken) => perSecond(events, taken)),
      target: faster([EMMETT], 2, 5),
    },
  ];
}
