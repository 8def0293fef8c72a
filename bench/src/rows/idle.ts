import type { Bench } from '../bench.js';
import { IdleStreams } from '../idle-streams.js';
import { receiptRound } from '../receipts.js';
import { type Figure, format, within } from '../report/figure.js';
import { HandzAccount } from '../sides/handz-account.js';
import { Handz } from '../sides/handz.js';
import { HANDZ } from '../sides/side.js';
import { until } from '../timing.js';

/** Idle users sign up, and open their streams, this many at a time. */
const AT_ONCE = 32;

export async function idle(bench: Bench): Promise<Figure[]> {
  const count = bench.scaled(10_000);
  const handz = await Handz.start(bench);
  const idlers = await signUpInGroups(handz, count);
  const whileIdle = async <Result>(
    work: (streams: IdleStreams) => Promise<Result>,
  ): Promise<Result> => {
    const streams = new IdleStreams();
    try {
      for (const group of idlers) {
        await Promise.all(group.map((device) => streams.open(handz.http.url, device)));
      }
      const result = await work(streams);
      streams.checkOpen(count);
      return result;
    } finally {
      streams.close();
    }
  };

  const crowded = `${format(count)} idle`;
  const { p50, p99 } = await bench.alternate({
    [crowded]: () =>
      whileIdle(async (streams) => {
        await until('heartbeats have begun', async () => streams.beating);
        return receiptRound(bench, handz);
      }),
    none: () => receiptRound(bench, handz),
  });
  const weigh = (kind: 'residentBytes' | 'heapBytes') => async () => {
    await handz.restart();
    const size = (): Promise<number> => handz.server.ask({ kind });
    const before = await size();
    return { kilobytes: ((await whileIdle(size)) - before) / count / 1000 };
  };
  const { kilobytes } = await bench.alternate(
    { [HANDZ]: weigh('residentBytes'), 'Its JavaScript heap': weigh('heapBytes') },
    { warmUp: false },
  );

  const work = 'From push to receipt beside idle connections';
  return [
    { work: `${work}, median`, unit: 'ms', samples: p50 },
    { work: `${work}, p99`, unit: 'ms', samples: p99, target: within(crowded, 'none', 2) },
    {
      work: 'Memory for each idle connection',
      unit: 'KB',
      samples: kilobytes,
      target: { of: HANDZ, against: [], bound: 'at most', reach: 40 },
    },
  ];
}

/** Each stream has a user of its own, since the server shares some upkeep among a user's streams. */
async function signUpInGroups(handz: Handz, count: number): Promise<HandzAccount[][]> {
  const groups: HandzAccount[][] = [];
  for (let left = count; left > 0; left -= AT_ONCE) {
    const group = Array.from({ length: Math.min(left, AT_ONCE) }, () => new HandzAccount(handz));
    await Promise.all(group.map((device) => device.signUp()));
    groups.push(group);
  }
  return groups;
}
