import { strictEqual } from 'node:assert';
import { connect, type Socket } from 'node:net';
import type { HandzAccount } from './sides/handz-account.js';

/** One address has only so many ports. Linux answers on all of 127.0.0.0/8. */
const PORTS_EACH = 10_000;

/** Event streams on bare sockets, which cost the generator next to nothing. */
export class IdleStreams {
  private readonly sockets: Socket[] = [];
  private ended = 0;
  /** Whether the server has begun the upkeep of its idle streams. */
  beating = false;

  /** Resolves once it has had its first page. */
  async open(url: string, device: HandzAccount): Promise<void> {
    const { hostname, port, host } = new URL(url);
    const request =
      `GET /v1/sync/stream HTTP/1.1\r\nHost: ${host}\r\n` +
      `Authorization: Bearer ${await device.token()}\r\n\r\n`;
    return new Promise((resolve, reject) => {
      const spill = Math.floor(this.sockets.length / PORTS_EACH);
      const localAddress = spill > 0 ? `127.0.0.${1 + spill}` : undefined;
      const socket = connect({ host: hostname, port: Number(port), localAddress });
      socket.setEncoding('utf8');
      this.sockets.push(socket);
      socket.on('error', reject).on('close', () => {
        this.ended++;
        reject(new Error('A stream closed before its first page.'));
      });
      socket.on('data', (text: string) => {
        if (/^HTTP\/1.1 [^2]/.test(text)) reject(new Error(`A stream was refused: ${text}`));
        else if (text.includes('event: end')) socket.destroy();
        else if (text.includes('data:')) resolve();
        else if (text.includes(': heartbeat')) this.beating = true;
      });
      socket.write(request);
    });
  }

  checkOpen(count: number): void {
    const open = this.sockets.length - this.ended;
    strictEqual(open, count, `${open} of ${count} idle streams stayed open.`);
  }

  close(): void {
    // A reset leaves no port in TIME_WAIT, which the next round would run short of.
    for (const socket of this.sockets) if (!socket.destroyed) socket.resetAndDestroy();
  }
}
