import { LogUnavailableError } from '../../infra/event-log/event-log.js';
import { faultBench, hintsOf, oplogIds, openLog, SOON } from '../support/eventstore/fault-bench.js';
import { drainFeed, records, upTo } from '../support/records.js';
import { until } from '../support/until.js';

describe('an EventStoreDB cluster', () => {
  it('is read at its new leader, never at a follower that lags', async () => {
    const { server, log, stream } = await faultBench({ nodes: 3 });
    await log.append(stream, 0, records(0, 2));

    server.elect(1);
    expect(await oplogIds(log, stream)).toEqual([1, 2]);
    server.elect(2);
    expect((await log.head(stream)).oplogId).toBe(2);
    server.elect(0);
    expect((await drainFeed(log)).events).toHaveLength(2);
  });

  it.each(['kurrentdb', 'esdb+discover'])('is reached through one follower by %s', async (how) => {
    const { server, stream } = await faultBench({ nodes: 3 });
    const log = openLog(`${how}://${server.addresses[2]}?tls=false&nodePreference=follower`);

    expect(await log.append(stream, 0, records(0))).toBe('appended');
    expect(await oplogIds(log, stream)).toEqual([1]);
  });

  it.each(['refuse', 'hang'] as const)('goes on when its leader starts to %s', async (fault) => {
    const { server, log, stream } = await faultBench({ nodes: 3 });
    const heard = hintsOf(log);
    await log.append(stream, 0, records(0));
    await until(() => heard.includes('all'), 'it is subscribed');
    heard.length = 0;

    await server[fault](0);
    server.elect(1);

    expect(await log.append(stream, 1, records(1))).toBe('appended');
    await until(() => heard.includes('all'), 'it follows the new leader', SOON);
  });

  it('is unavailable during an election, and only then', async () => {
    const { server, log, stream } = await faultBench({ nodes: 3 });
    await log.append(stream, 0, records(0));

    server.elect();
    await expect(log.append(stream, 1, records(1))).rejects.toThrow(LogUnavailableError);

    server.elect(2);
    expect(await log.append(stream, 1, records(1))).toBe('appended');
  });

  it('loses and repeats nothing when the leader moves under many writers', async () => {
    const { server, log } = await faultBench({ nodes: 3 });
    const streams = upTo(8).map(() => crypto.randomUUID());
    await Promise.all(
      streams.map(async (stream, writer) => {
        for (let head = 0; head < 12; head++) {
          if (writer === 0 && head % 4 === 1) server.elect((head + 1) % 3);
          expect(await log.append(stream, head, records(head))).toBe('appended');
        }
      }),
    );

    for (const stream of streams) expect(await oplogIds(log, stream)).toEqual(upTo(12));
    await until(() => server.counts().connections === 1, 'old channels are closed', SOON);
  });
});

describe('following EventStoreDB', () => {
  it.each(['error', 'end'] as const)(
    'resubscribes after an %s, and then hints all',
    async (how) => {
      const { server, log, stream } = await faultBench();
      const heard = hintsOf(log);
      await until(() => heard.length > 0, 'it is subscribed');

      server.dropSubscriptions(how);
      await until(() => heard.length > 1, 'it is subscribed again', SOON);
      await openLog(server.url).append(stream, 0, records(0));
      await until(() => heard.length > 2, 'it hears of the append', SOON);

      expect(heard).toEqual(['all', 'all', stream]);
    },
  );

  it('shares one subscription, merges hints, and lets go with the last follower', async () => {
    const { server, log, stream } = await faultBench();
    const heard: unknown[] = [];
    const stops = [
      log.follow(() => {
        throw new Error('One bad follower.');
      }),
      log.follow((ids) => heard.push(ids)),
    ];
    await until(() => heard.length > 0, 'it is subscribed');
    await log.append(stream, 0, records(0, 200));
    await until(() => heard.length > 1, 'it hears of the append');
    for (const stop of stops) stop();
    await until(() => server.counts().subscriptions === 0, 'it has unsubscribed', SOON);

    expect(heard.length).toBeLessThan(100);
    expect(heard[1]).toEqual([stream]);
    expect(server.counts().subscriptionsOpened).toBe(1);
  });
});
