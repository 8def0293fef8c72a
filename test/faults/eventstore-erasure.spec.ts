import { StreamDeletedError } from '../../infra/event-log/event-log.js';
import { faultBench, oplogIds, openLog } from '../support/eventstore/fault-bench.js';
import { drainFeed, records, upTo } from '../support/records.js';

describe('removing events from EventStoreDB', () => {
  it('leaves erased events in the feed until a scavenge, and positions valid after it', async () => {
    const { server, log, stream } = await faultBench();
    await log.append(stream, 0, records(0, 3));
    await log.eraseBefore(stream, 3);
    const { events } = await drainFeed(log);
    expect(events).toHaveLength(3);

    server.scavenge();

    expect((await drainFeed(log)).events).toEqual([events[2]]);
    expect((await drainFeed(log, events[0].position)).events).toEqual([events[2]]);
    expect(await log.append(stream, 3, records(3))).toBe('appended');
  });

  it("keeps the furthest mark, and an operator's metadata, when nodes race to erase", async () => {
    const { server, log, stream, streamName } = await faultBench();
    await log.append(stream, 0, records(0, 6));
    server.write(`$$${streamName}`, 1, '$metadata', '{"$acl":{"$r":"ops"}}');
    server.failAppends('cut-after-storing');

    await Promise.all(upTo(5).map((n) => openLog(server.url).eraseBefore(stream, 7 - n)));

    expect(await oplogIds(log, stream)).toEqual([6]);
    expect(server.stored(`$$${streamName}`).at(-1)?.data).toBe('{"$acl":{"$r":"ops"},"$tb":5}');
  });

  it.each(['softDelete', 'tombstone'] as const)('reuses no oplog id after a %s', async (remove) => {
    const { server, log, stream, streamName } = await faultBench();
    await log.append(stream, 0, records(0, 2));

    server[remove](streamName);

    await expect(log.head(stream)).rejects.toThrow(StreamDeletedError);
    await expect(log.append(stream, 0, records(0))).rejects.toThrow(StreamDeletedError);
    await log.eraseBefore(stream, 2);
    expect(await oplogIds(log, stream)).toEqual([]);
    expect((await drainFeed(log)).events.map((event) => event.oplogId)).toEqual([1, 2]);
  });

  it('does not take a stream truncated past its end for a new one', async () => {
    const { server, log, stream, streamName } = await faultBench();
    await log.append(stream, 0, records(0, 2));
    server.write(`$$${streamName}`, 1, '$metadata', '{"$tb":2}');

    await expect(log.head(stream)).rejects.toThrow(StreamDeletedError);
  });
});
