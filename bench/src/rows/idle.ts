import type { Bench } from '../bench.js';
import { IdleStreams } from '../idle-streams.js';
import { receiptRound } from '../receipts.js';
import { type Figure, format, within } from '../report/figure.js';
import { Handz } from '../sides/handz.js';
import { HANDZ } from '../sides/side.js';
import { until } from '../timing.js';
import { newUsers } from '../user.js';

/** The most that one user may hold when the abuse limits are on. */
const STREAMS_EACH = 32;

export async function idle(bench: Bench): Promise<Figure[]> {
  const count = bench.scaled(10_000);
  const handz = await Handz.start(bench);
  const idlers = await newUsers(handz, Math.ceil(count / STREAMS_EACH));
  const whileIdle = async <Result>(
    work: (streams: IdleStreams) => Promise<Result>,
  ): Promise<Result> => {
    const streams = new IdleStreams();
    try {
      for (const [at, { account }] of idlers.entries()) {
        const share = Math.min(STREAMS_EACH, count - at * STREAMS_EACH);
        await streams.open(handz.http.url, account, share);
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
