import { once } from 'node:events';
import { type AddressInfo, type Socket, createServer } from 'node:net';

/** Stands for a hung broker: it accepts connections and never answers. */
export async function silentServer(cleanUps: (() => unknown)[]) {
  const open = new Set<Socket>();
  const server = createServer((socket) => {
    open.add(socket.resume());
    socket.on('error', () => undefined).on('close', () => open.delete(socket));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  cleanUps.push(() => server.close());
  return { address: `127.0.0.1:${(server.address() as AddressInfo).port}`, open, server };
}
