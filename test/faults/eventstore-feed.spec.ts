import { randomUUID } from 'node:crypto';
import { FEED_START } from '../../infra/event-log/event-log.js';
import { faultBench, hintsOf, openLog } from '../support/eventstore/fault-bench.js';
import { ALL, drainFeed, records, upTo } from '../support/records.js';
import { until } from '../support/until.js';

describe("the feed in EventStoreDB's $all", () => {
  it('moves past foreign events when it has nothing to return', async () => {
    const { server, log, stream } = await faultBench();
    await log.append(stream, 0, records(0));
    const before = (await drainFeed(log)).position;
    server.write('orders-1', 2_000);

    const page = await log.readFeed(before, ALL);
    expect(page.events).toEqual([]);
    expect(page.position > before).toBe(true);

    await log.append(stream, 1, records(1));
    expect((await log.readFeed(page.position, ALL)).events).toMatchObject([{ oplogId: 2 }]);
  });

  it('never moves past an event that a page left out', async () => {
    const { server, log, stream } = await faultBench();
    for (let head = 0; head < 6; head += 2) {
      await log.append(stream, head, records(head, 2));
      server.write('orders-1', 600);
      server.write('handz-not-a-user', 5);
    }

    for (const limit of [{ maxCount: 1 }, { maxCount: 3 }, { maxBytes: 1 }]) {
      const { events } = await drainFeed(log, FEED_START, { ...ALL, ...limit });
      expect(events.map((event) => event.oplogId)).toEqual(upTo(6));
    }
  });

  it('crosses a foreign run that outlasts every deadline, without claiming to be done', async () => {
    const { server, log, stream } = await faultBench();
    await log.identity();
    server.write('orders-1', 10_000);
    await log.append(stream, 0, records(0, 3));
    server.slowFilteredReads(120);

    const page = await log.readFeed(FEED_START, { ...ALL, maxCount: 2 });
    const rest = await drainFeed(log, page.position);

    expect(page.events).not.toEqual([]);
    expect([...page.events, ...rest.events].map((event) => event.oplogId)).toEqual([1, 2, 3]);
  });

  describe('ignores a checkpoint', () => {
    async function expectNothingSkipped({ server, log, stream }) {
      const heard = hintsOf(log);
      await log.identity();
      server.write('orders-1', 5);
      server.delayFilteredReads(1_500);
      const { position } = await log.readFeed(FEED_START, ALL);
      server.delayFilteredReads(0);
      expect(position).toBe(await log.feedEnd());

      await log.append(stream, 0, records(0));
      expect((await log.readFeed(position, ALL)).events).toHaveLength(1);
      await until(() => heard.includes(stream), 'a hint names the stream');
    }

    it('that is no position, as 24.10.4 sends to a subscription from the start', async () => {
      const bench = await faultBench();
      bench.server.omitPositionsFromStreamReads();
      await expectNothingSkipped(bench);
    });

    it('that is past the end of the log', async () => {
      const bench = await faultBench();
      bench.server.sendStrayCheckpoints(10n ** 9n);
      await expectNothingSkipped(bench);
    });
  });

  it('reads nothing that the server held before the namespace was first used', async () => {
    const { server, log, stream } = await faultBench();
    server.write('orders-1', 10_000);
    expect(await log.readFeed(FEED_START, ALL)).toEqual({ events: [], position: FEED_START });
    expect(server.stored('handz.identity')).toEqual([]);

    await openLog(server.url).append(stream, 0, records(0, 2));

    expect((await drainFeed(log)).events).toHaveLength(2);
    expect(server.counts().windowsRead).toBe(1);
  });

  it('keeps positions exact and in order beyond 2^53, and where they gain a digit', async () => {
    const { log, stream } = await faultBench({ firstPosition: 10n ** 18n - 2_001n });
    await log.append(stream, 0, records(0, 30));
    const { events } = await drainFeed(log, FEED_START, { ...ALL, maxCount: 1 });
    const positions = events.map((event) => event.position);

    expect(events.map((event) => event.oplogId)).toEqual(upTo(30));
    expect(positions[0]).toBe('0999999999999998203-0999999999999998203');
    expect(positions.toSorted()).toEqual(positions);
    expect(positions.every((position) => log.isPosition(position))).toBe(true);
  });

  it('refuses a position that the log never gave, and does not call that an outage', async () => {
    const { log, stream } = await faultBench();
    await log.append(stream, 0, records(0, 3));
    const inMidRecord = `${'7'.padStart(19, '0')}-${'7'.padStart(19, '0')}`;

    await expect(log.readFeed(inMidRecord, ALL)).rejects.toThrow(RangeError);
    await expect(log.readFeed('end', ALL)).rejects.toThrow(RangeError);
  });

  it('stops the server sending once a page has its bytes', async () => {
    const { server, log, stream } = await faultBench();
    const text = 'x'.repeat(100_000);
    for (let head = 0; head < 200; head += 8) {
      await log.append(stream, head, records(head, 8, { text }));
    }
    const limits = { ...ALL, maxBytes: 250_000 };

    expect(await log.read(stream, 0, limits)).toHaveLength(3);
    expect((await log.readFeed(FEED_START, limits)).events).toHaveLength(3);
    await log.close();
    await until(() => server.counts().connections === 0, 'the reads are over');
    expect(server.counts().eventsSent).toBeLessThan(60);
  });

  it("passes on a stranger's event in a user's stream, marked as unreadable", async () => {
    const { server, log, stream, streamName } = await faultBench();
    await log.identity();
    server.write(streamName);
    await log.append(randomUUID(), 0, records(0));

    expect((await drainFeed(log)).events).toMatchObject([
      { streamId: stream, schemaVersion: 0 },
      { schemaVersion: 1 },
    ]);
  });
});
