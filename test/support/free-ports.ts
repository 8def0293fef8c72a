import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';

function isFree(port: number) {
  const server = createServer().listen(port, '127.0.0.1');
  return once(server, 'listening').then(
    () => once(server.close(), 'close').then(() => true),
    () => false,
  );
}

/**
 * For a program that binds its ports later, or again after a restart. They lie below the range from
 * which the system hands out ports, where any other test could be given one in the meantime.
 */
export async function freePorts(count: number): Promise<number[]> {
  const ports = new Set<number>();
  while (ports.size < count) {
    const port = randomInt(10_000, 32_000);
    if (await isFree(port)) ports.add(port);
  }
  return [...ports];
}
