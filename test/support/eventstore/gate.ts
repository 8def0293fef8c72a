import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { until } from '../until.js';

const LOOPBACK = '127.0.0.1';

/** A TCP relay in front of one node, so that network faults happen to real sockets. */
export class Gate {
  port = 0;
  private hung = false;
  private readonly links = new Map<Socket, Socket>();
  private readonly server = createServer({ noDelay: true }, (client) => this.accept(client));

  constructor(private readonly target: number) {}

  get connections() {
    return this.links.size;
  }

  async open() {
    this.cutIfHung();
    if (this.server.listening) return;
    // An outgoing connection may have borrowed the port while it was closed.
    await until(() => once(this.server.listen(this.port, LOOPBACK), 'listening'), 'it listens');
    this.port = (this.server.address() as AddressInfo).port;
  }

  /** Accepts connections and swallows every byte, on old connections and new. */
  hang() {
    this.hung = true;
    for (const [client, upstream] of this.links) {
      client.unpipe(upstream).resume();
      upstream.unpipe(client).resume();
    }
  }

  async refuse() {
    const closed = this.server.listening ? once(this.server.close(), 'close') : undefined;
    this.cut();
    await closed;
  }

  cut() {
    for (const client of this.links.keys()) client.destroy();
  }

  /** A connection that lost bytes cannot go on. */
  private cutIfHung() {
    if (this.hung) this.cut();
    this.hung = false;
  }

  private accept(client: Socket) {
    const upstream = connect({ port: this.target, host: LOOPBACK, noDelay: true });
    this.links.set(client, upstream);
    for (const socket of [client, upstream]) socket.on('error', () => undefined);
    upstream.on('close', () => this.hung || client.destroy());
    client.on('close', () => {
      this.links.delete(client);
      upstream.destroy();
    });
    if (this.hung) client.resume();
    else client.pipe(upstream).pipe(client);
  }
}
