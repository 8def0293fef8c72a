import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import type { Chance } from '../../simulation/chance.js';

const CUTS = ['in the request', 'before the answer', 'in the answer'] as const;

export type CuttingProxy = Awaited<ReturnType<typeof startCuttingProxy>>;

/** The devices' one address. It relays to whichever port the server has now, and resets some requests. */
export async function startCuttingProxy(
  serverPort: () => number | undefined,
  chance: Chance,
  odds: number,
) {
  const cuts = Object.fromEntries(CUTS.map((cut) => [cut, 0]));
  const sockets = new Set<Socket>();

  function relay(device: Socket, server: Socket) {
    let cut: (typeof CUTS)[number] | undefined;
    const sendPart = (bytes: Buffer, to: Socket) => {
      cuts[cut!]++;
      for (const socket of [device, server]) socket.removeAllListeners('data').resume();
      const length = cut === 'before the answer' ? 0 : chance.between(1, bytes.length - 1);
      to.write(bytes.subarray(0, length), () => to.resetAndDestroy());
    };
    device.on('data', (bytes) => {
      if (cut === undefined && chance.odds(odds)) cut = chance.pick(CUTS);
      if (cut === 'in the request') sendPart(bytes, server);
      else server.write(bytes);
    });
    server.on('data', (bytes) => (cut ? sendPart(bytes, device) : device.write(bytes)));
  }

  function tie(socket: Socket, other: Socket) {
    sockets.add(socket);
    socket.on('error', () => undefined);
    socket.on('close', () => {
      sockets.delete(socket);
      other.destroySoon();
    });
  }

  const listener = createServer({ noDelay: true }, (device) => {
    const port = serverPort();
    if (port === undefined) return void device.on('error', () => undefined).resetAndDestroy();
    const server = connect({ host: '127.0.0.1', port, noDelay: true });
    tie(device, server);
    tie(server, device);
    relay(device, server);
  });
  await once(listener.listen(0, '127.0.0.1'), 'listening');

  return {
    url: `http://127.0.0.1:${(listener.address() as AddressInfo).port}`,
    cuts,
    async stop() {
      for (const socket of sockets) socket.destroy();
      await once(listener.close(), 'close');
    },
  };
}
