import { HalfTime } from './half-time.js';

describe("the analysts' share of a node", () => {
  it('rests after each piece for as long as it took, and after one that failed too', async () => {
    let time = 0;
    const halfTime = new HalfTime(
      () => time,
      async (ms) => (time += ms),
    );
    const starts = [];
    const work = (ms: number) => () => {
      starts.push(time);
      time += ms;
      if (ms === 5) throw new Error('damaged');
      return ms;
    };

    const settled = await Promise.allSettled([30, 5, 10].map((ms) => halfTime.take(work(ms))));

    expect(starts).toEqual([0, 60, 70]);
    expect(settled).toMatchObject([{ value: 30 }, { status: 'rejected' }, { value: 10 }]);
  });
});
