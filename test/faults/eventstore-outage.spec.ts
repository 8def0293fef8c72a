import { randomUUID } from 'node:crypto';
import { FEED_START, type EventLog } from '../../infra/event-log/event-log.js';
import { faultBench, hintsOf, oplogIds, openLog, SOON } from '../support/eventstore/fault-bench.js';
import { forkHost, nextMessage } from '../support/eventstore/host-process.js';
import { startStandInProcess } from '../support/eventstore/stand-in-process.js';
import { ALL, records } from '../support/records.js';
import { until } from '../support/until.js';

/** Makes every kind of call at once, and gives the errors' names and the time they all took. */
async function callEverything(...logs: EventLog[]) {
  const stream = randomUUID();
  const started = performance.now();
  const results = await Promise.allSettled(
    logs.flatMap((log) => [
      log.identity(),
      log.append(stream, 1, records(1)),
      log.head(stream),
      log.read(stream, 0, ALL),
      log.readFeed(FEED_START, ALL),
      log.countAfter(FEED_START, 5),
      log.eraseBefore(stream, 2),
    ]),
  );
  const names = results.map((result) => (result.status === 'rejected' ? result.reason.name : 'ok'));
  return { errors: [...new Set(names)], milliseconds: performance.now() - started };
}

describe('EventStoreDB out of reach', () => {
  it.each([1, 3])('fails fast while %i nodes refuse, and recovers at once', async (nodes) => {
    const server = await startStandInProcess({ nodes });
    try {
      const log = openLog(server.url);
      const stream = randomUUID();
      const heard = hintsOf(log);
      await log.append(stream, 0, records(0));
      await until(() => heard.includes('all'), 'it is subscribed');

      await server.refuse();
      const { errors, milliseconds } = await callEverything(log);
      expect(errors).toEqual(['LogUnavailableError']);
      // No call has waited for its deadline.
      expect(milliseconds).toBeLessThan(4_500);

      heard.length = 0;
      await server.resume();
      expect(await oplogIds(log, stream)).toEqual([1]);
      await until(() => heard.includes('all'), 'it is subscribed again', SOON);
      expect(log.logged.map(({ message }) => message).sort()).toEqual([
        'EventStoreDB answers again.',
        'EventStoreDB is unavailable.',
        'The log subscription dropped.',
      ]);
    } finally {
      await server.stop();
    }
  });

  it('fails in time while it hangs, leaves no socket behind, and recovers', async () => {
    const { server, log, stream } = await faultBench({ nodes: 2 });
    await log.append(stream, 0, records(0));
    const [first] = server.addresses;
    const neverConnected = [
      `kurrentdb://${first}?tls=false`,
      `kurrentdb://localhost:${first.split(':')[1]}`,
      server.url,
    ];

    server.hang();
    const { errors, milliseconds } = await callEverything(log, ...neverConnected.map(openLog));
    expect(errors).toEqual(['LogUnavailableError']);
    expect(milliseconds).toBeLessThan(SOON);
    await until(() => server.counts().connections === 0, 'every socket is closed', SOON);

    await server.resume();
    expect(await oplogIds(log, stream)).toEqual([1]);
  });

  it.each([
    ['subscribed', false],
    ['stuck in a TLS handshake', true],
  ])('lets the process end when closed while %s', async (_, tls) => {
    const { server } = await faultBench();
    if (tls) server.hang();
    const node = forkHost('closing-node.ts');
    try {
      await nextMessage(node);
      node.send(`kurrentdb://localhost:${server.addresses[0].split(':')[1]}?tls=${tls}`);
      await until(() => server.counts()[tls ? 'connections' : 'subscriptions'], 'it has connected');
      server.hang();
      node.disconnect();

      await until(() => node.exitCode !== null, 'the process has ended', SOON);
      expect(node.exitCode).toBe(0);
    } finally {
      node.kill();
    }
  });

  it('does not connect again once closed', async () => {
    const { server, log } = await faultBench();
    await log.close();

    expect((await callEverything(log)).errors).toEqual(['LogUnavailableError']);
    expect(server.counts().connections).toBe(0);
  });
});
