import { LogUnavailableError } from '../../infra/event-log/event-log.js';
import { faultBench, oplogIds, openLog } from '../support/eventstore/fault-bench.js';
import { ALL, drainFeed, records, upTo } from '../support/records.js';

describe('appending to EventStoreDB', () => {
  it("lays an event out for the server's UI, and gives its texts back byte for byte", async () => {
    const { server, log, stream, streamName } = await faultBench();
    const body = '{"b": 1.0, "2":"\\u00e9", "big":12345678901234567890}';
    const event = { ...records(0)[0], body, meta: '{"z":1e3, "1":{}}', schemaVersion: 3 };
    await log.append(stream, 0, [event]);

    expect(server.stored(streamName)).toEqual([
      {
        id: event.eventId,
        revision: 0,
        type: 'UPSERT',
        contentType: 'application/json',
        data: body,
        metadata: '{"schemaVersion":3,"meta":{"z":1e3, "1":{}}}',
      },
    ]);
    expect(await log.read(stream, 0, ALL)).toEqual([event]);
  });

  it.each([
    'cut-before-storing',
    'cut-after-storing',
    'timeout-after-storing',
    'silent-after-storing',
  ] as const)('stores the events once when the outcome is unknown: %s', async (fault) => {
    const { server, log, stream } = await faultBench();
    await log.append(stream, 0, records(0));
    const before = server.counts().appends;
    server.failAppends(fault);

    expect(await log.append(stream, 1, records(1, 2))).toBe('appended');
    expect(await oplogIds(log, stream)).toEqual([1, 2, 3]);
    expect(server.counts().appends).toBe(before + 2);
  });

  it('gives up after five sends, and a later resend still stores nothing twice', async () => {
    const { server, log, stream } = await faultBench();
    const events = records(0, 2);
    await log.identity();
    const before = server.counts().appends;
    server.failAppends(...upTo(50).map(() => 'timeout-after-storing' as const));

    await expect(log.append(stream, 0, events)).rejects.toThrow(LogUnavailableError);
    expect(server.counts().appends).toBe(before + 5);

    server.failAppends();
    expect(await log.append(stream, 0, events)).toBe('appended');
    expect((await drainFeed(log)).events).toHaveLength(2);
  });

  it("does not take an append over the server's limit for an outage", async () => {
    const { log, stream } = await faultBench();
    const events = records(0, 2, { text: 'x'.repeat(600_000) });

    await expect(log.append(stream, 0, events)).rejects.toThrow(RangeError);
    expect(await oplogIds(log, stream)).toEqual([]);
  });

  it('gives racing nodes one identity, though an answer is lost', async () => {
    const { server } = await faultBench();
    server.failAppends('cut-after-storing');
    const identities = await Promise.all(upTo(6).map(() => openLog(server.url).identity()));

    expect(new Set(identities).size).toBe(1);
    expect(server.stored('handz.identity')).toHaveLength(1);
  });
});
