import type { Socket } from 'node:net';
import type { NestFastifyApplication } from '@nestjs/platform-fastify';

/** How long requests under way get to finish at shutdown. */
const DRAIN_MS = 10_000;
const IDLE_CHECK_MS = 50;

/** Call it before listening. The function that it returns drains the app and closes it. */
export function gracefulClose(
  app: NestFastifyApplication,
  drain: AbortController,
): () => Promise<void> {
  const server = app.getHttpServer();
  const sockets = new Set<Socket>();
  server.on('connection', (socket: Socket) => {
    sockets.add(socket.once('close', () => sockets.delete(socket)));
  });

  const closeIdle = (): void => {
    server.closeIdleConnections();
    // Clients open spare connections, and Node does not count one that has sent nothing as idle.
    for (const socket of sockets) if (socket.bytesRead === 0) socket.destroy();
  };
  return async () => {
    drain.abort();
    const idleCheck = setInterval(closeIdle, IDLE_CHECK_MS);
    const cutOff = setTimeout(() => server.closeAllConnections(), DRAIN_MS);
    try {
      await app.close();
    } finally {
      clearInterval(idleCheck);
      clearTimeout(cutOff);
    }
  };
}
