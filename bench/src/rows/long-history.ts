import { deepStrictEqual, strictEqual } from 'node:assert';
import type { Bench } from '../bench.js';
import { type Figure, format, within } from '../report/figure.js';
import type { HandzAccount } from '../sides/handz-account.js';
import { Handz } from '../sides/handz.js';
import { median, millisecondsOf } from '../timing.js';
import { seededUser, type User } from '../user.js';

type Step = 'push' | 'pull' | 'summary';

export async function longHistory(bench: Bench): Promise<Figure[]> {
  const [short, long] = [bench.scaled(1_000), bench.scaled(100_000)];
  const handz = await Handz.start(bench);
  const veteran = await seededUser(handz, long);
  const cursors = new Map<User, string | undefined>([[veteran, await veteran.read({})]]);

  const round = async (user: User<HandzAccount>, label: string): Promise<Record<Step, number>> => {
    let cursor = await user.read({ cursor: cursors.get(user) });
    const ms: Record<Step, number[]> = { push: [], pull: [], summary: [] };
    const step = async (): Promise<void> => {
      const writes = user.draft(1);
      const summarise = async (): Promise<void> => {
        const path = `/v1/sync/summary?cursor=${cursor}`;
        const { pending } = await user.account.call<{ pending: { events: number } }>(path);
        strictEqual(pending.events, 1, 'The summary does not count the push.');
      };
      const pullTail = async (): Promise<void> => {
        const page = await user.account.page({ cursor });
        const [got, sent] = [page.flows, writes].map((items) => items.map(({ id }) => id));
        deepStrictEqual(got, sent, 'The tail is not the push.');
        cursor = page.cursor;
      };
      ms.push.push(await millisecondsOf(() => user.account.push(writes)));
      ms.summary.push(await millisecondsOf(summarise));
      ms.pull.push(await millisecondsOf(pullTail));
    };
    await handz.time(async () => {
      for (let left = bench.scaled(200, 3); left > 0; left--) await step();
    }, label);
    cursors.set(user, cursor);
    await handz.settle();
    return { push: median(ms.push), pull: median(ms.pull), summary: median(ms.summary) };
  };

  const [many, few] = [`${format(long)} events`, `${format(short)} events`];
  const { push, pull, summary } = await bench.alternate({
    [many]: () => round(veteran, 'long'),
    // A new user each time, since the rounds themselves would make a short history long.
    [few]: async () => round(await seededUser(handz, short), 'short'),
  });
  const target = within(many, few, 1.2, 1.05);
  return [
    { work: 'A push after a long history', unit: 'ms', samples: push, target },
    { work: 'A tail pull after a long history', unit: 'ms', samples: pull, target },
    { work: 'A summary after a long history', unit: 'ms', samples: summary, target },
  ];
}
