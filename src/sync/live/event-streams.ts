import type { ServerResponse } from 'node:http';
import { Inject, Injectable } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { formatCursor } from '../../../domain/sync/cursor.js';
import type { Logger } from '../../../infra/logger.js';
import { toProblem } from '../../http/problem.filter.js';
import { Problem } from '../../http/problem.js';
import type { Caller } from '../../http/route.js';
import { LOGGER } from '../../platform/tokens.js';
import { pageJson, type Page, type PageRequest } from '../pull/page.js';
import { Pages } from '../pull/pages.js';
import { LiveHub, type Follower } from './live-hub.js';

export const HEARTBEAT_MS = 15_000;
export const STALLED_MS = 120_000;
const RECONNECT_MS = 1_000;

const HEADERS = {
  'content-type': 'text/event-stream; charset=utf-8',
  'cache-control': 'no-store',
  // Asks nginx to pass each event on at once.
  'x-accel-buffering': 'no',
};

/** Sends a pull's pages as server-sent events. It reads a page only once the last has left. */
@Injectable()
export class EventStreams {
  constructor(
    private readonly pages: Pages,
    private readonly hub: LiveHub,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {}

  serve(caller: Caller, request: PageRequest, reply: FastifyReply): Promise<void> {
    return this.hub.following(caller, async (follower) => {
      const response = reply.raw;
      if (response.destroyed) return;
      response.on('close', () => follower.end('GONE')).on('drain', () => follower.wake());
      // A failure before the first page is an ordinary HTTP problem.
      let next = await this.sendPage(request, response, () => {
        reply.hijack();
        for (const [name, value] of Object.entries({ ...reply.getHeaders(), ...HEADERS })) {
          if (value !== undefined) response.setHeader(name, value);
        }
        return `retry: ${RECONNECT_MS}\n`;
      });
      try {
        for (;;) {
          const woken = await this.turn(follower, response, next.hasMore);
          if (follower.ended !== undefined) break;
          if (!woken) response.write(': heartbeat\n\n');
          // Also after a heartbeat, since a hint from another node can be lost.
          next = await this.sendPage(next.request, response);
        }
        if (follower.ended !== 'GONE') finish(response, new Problem(follower.ended));
      } catch (error) {
        finish(response, toProblem(error, this.logger));
      }
    });
  }

  /** Waits until the reader has taken the last page and there may be another. False on a timeout. */
  private async turn(
    follower: Follower,
    response: ServerResponse,
    hasMore: boolean,
  ): Promise<boolean> {
    const stalledAt = performance.now() + STALLED_MS;
    const wasBlocked = response.writableNeedDrain;
    while (response.writableNeedDrain && follower.ended === undefined) {
      if (performance.now() < stalledAt) await follower.sleep(stalledAt - performance.now());
      else follower.end('UNAVAILABLE');
    }
    return hasMore || wasBlocked || follower.ended !== undefined || follower.sleep(HEARTBEAT_MS);
  }

  /** `open` starts the response, and makes even an empty page go out. */
  private async sendPage(
    request: PageRequest,
    response: ServerResponse,
    open?: () => string,
  ): Promise<{ request: PageRequest; hasMore: boolean }> {
    const page = await this.pages.read(request);
    if (open !== undefined || isNews(request, page)) {
      const id = formatCursor(request, page.cursor);
      response.write(`${open?.() ?? ''}id: ${id}\ndata: ${pageJson(request, page)}\n\n`);
    }
    return { request: { ...request, cursor: page.cursor, seen: undefined }, hasMore: page.hasMore };
  }
}

function isNews({ cursor }: PageRequest, page: Page): boolean {
  return cursor?.compact !== undefined || cursor?.anchor.oplogId !== page.cursor.anchor.oplogId;
}

/** The last event says why the stream ends. A reader that is not reading is just cut off. */
function finish(response: ServerResponse, problem: Problem): void {
  const { socket } = response;
  if (response.writableNeedDrain) response.destroy();
  else response.end(`event: end\ndata: ${problem.body}\n\n`, () => socket?.end());
}
