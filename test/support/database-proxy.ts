import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';

/** A relay on loopback in front of the tests' PostgreSQL, so that faults happen to real sockets. */
export async function startDatabaseProxy(databaseUrl: string) {
  const url = new URL(databaseUrl);
  const target = { host: url.hostname, port: Number(url.port || 5432), noDelay: true };
  const sockets = new Set<Socket>();
  let state: 'open' | 'cut' | 'hung' = 'open';

  function relay(from: Socket, to: Socket) {
    sockets.add(from);
    from.on('data', (bytes) => to.write(bytes)).on('end', () => to.end());
    from.on('error', () => to.destroy()).on('close', () => sockets.delete(from));
    if (state === 'hung') from.pause();
  }

  const server = createServer({ noDelay: true, allowHalfOpen: true }, (client) => {
    if (state === 'cut') return void client.resetAndDestroy();
    const upstream = connect({ ...target, allowHalfOpen: true });
    relay(client, upstream);
    relay(upstream, client);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  url.host = `127.0.0.1:${(server.address() as AddressInfo).port}`;

  function cut() {
    state = 'cut';
    for (const socket of sockets) socket.destroy();
  }

  return {
    url: url.href,
    /** Breaks every connection, and resets new ones. */
    cut,
    /** Holds every byte, in both directions. What was sent arrives late, after `resume`. */
    hang() {
      state = 'hung';
      for (const socket of sockets) socket.pause();
    },
    resume() {
      state = 'open';
      for (const socket of sockets) socket.resume();
    },
    async stop() {
      cut();
      await once(server.close(), 'close');
    },
  };
}
