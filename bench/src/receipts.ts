import { deepStrictEqual } from 'node:assert';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Bench } from './bench.js';
import type { Account, Side } from './sides/side.js';
import { median, percentile } from './timing.js';
import { newUsers, type User } from './user.js';

type WithDevices = Account & { anotherDevice(): Promise<Account> };

interface Pair {
  readonly user: User;
  readonly other: Account;
  cursor: string | undefined;
}

/** Paced, since a saturated server would show its queue and not its latency. */
const PAUSE_MS = 250;
const GOLDEN_RATIO = 1.618_033_988_75;

/** Each user pushes from one device while another waits in a long poll. */
export async function receiptRound(
  bench: Bench,
  side: Side<WithDevices>,
): Promise<{ p50: number; p99: number }> {
  const pairs: Pair[] = [];
  for (const user of await newUsers(side, bench.options.users)) {
    pairs.push({ user, other: await user.account.anotherDevice(), cursor: await user.read({}) });
  }
  const pushes = bench.scaled(40, 3);
  const delays: number[] = [];

  const play = async (pair: Pair, at: number): Promise<void> => {
    for (let push = 0; push < pushes; push++) {
      const writes = pair.user.draft(1);
      let sentAt = NaN;
      const send = async (): Promise<void> => {
        // Pauses differ, and in the same way on every side, so that users do not fall into step.
        await sleep(PAUSE_MS * (0.5 + (((at * pushes + push) * GOLDEN_RATIO) % 1)));
        sentAt = performance.now();
        await pair.user.account.push(writes);
      };
      const receive = async (): Promise<void> => {
        const { flows, cursor } = await pair.other.page({ cursor: pair.cursor, wait: true });
        delays.push(performance.now() - sentAt);
        pair.cursor = cursor;
        const [got, sent] = [flows, writes].map((items) => items.map(({ id }) => id));
        deepStrictEqual(got, sent, 'The other device did not receive the push.');
      };
      await Promise.all([receive(), send()]);
    }
  };
  await side.time(() => Promise.all(pairs.map(play)));
  await side.settle();
  return { p50: median(delays), p99: percentile(delays, 0.99) };
}
