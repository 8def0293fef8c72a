import type { ServerResponse } from 'node:http';
import { Inject, Injectable } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { acceptedLocale, DEFAULT_LOCALE } from '../../../domain/messages/locales.js';
import { formatCursor } from '../../../domain/sync/cursor.js';
import type { Logger } from '../../../infra/logger.js';
import { OVERLOAD } from '../../http/overload/capacity.js';
import { visitOf } from '../../http/overload/visit.js';
import { toProblem } from '../../http/problem.filter.js';
import { Problem } from '../../http/problem.js';
import type { Caller } from '../../http/route.js';
import { LOGGER } from '../../platform/tokens.js';
import { pageJson, type PageRequest } from '../pull/page.js';
import { DevicePages, type DevicePage } from './device-pages.js';
import { LiveHub, type Follower } from './live-hub.js';

export const STREAM_TIMING = { heartbeatMs: 15_000, reconnectMs: 1_000 };

const TICK_MS = 10;

/** A page goes out in slices, so that a slow reader's progress can be seen. */
const SLICE_BYTES = 32 * 1024;

const HEADERS = {
  'content-type': 'text/event-stream; charset=utf-8',
  // Asks nginx to pass each event on at once.
  'x-accel-buffering': 'no',
};

/** Sends a pull's pages as server-sent events. It reads a page only once the last has left. */
@Injectable()
export class EventStreams {
  constructor(
    private readonly pages: DevicePages,
    private readonly hub: LiveHub,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {}

  async serve(caller: Caller, request: PageRequest, reply: FastifyReply): Promise<void> {
    if (reply.request.method === 'HEAD') return reply.headers(HEADERS).send();
    await this.hub.following(caller, async (follower) => {
      const response = reply.raw;
      if (response.destroyed) follower.end('GONE');
      response.on('close', () => follower.end('GONE')).on('drain', () => follower.wake());
      try {
        await this.follow(request, reply, follower);
        if (follower.ended !== undefined && follower.ended !== 'GONE')
          throw new Problem(follower.ended);
      } catch (error) {
        // A failure before the first page is an ordinary HTTP problem.
        if (!response.headersSent) throw error;
        const locale = acceptedLocale(reply.request.headers['accept-language']) ?? DEFAULT_LOCALE;
        finish(response, toProblem(error, this.logger).body(locale));
      } finally {
        visitOf(reply.request).answer(0);
      }
    });
  }

  private async follow(first: PageRequest, reply: FastifyReply, follower: Follower): Promise<void> {
    const visit = visitOf(reply.request);
    for (let request = first; follower.ended === undefined;) {
      await visit.resume();
      const sent = await this.sendPage(request, reply, follower);
      visit.rest();
      request = sent.next;
      if (sent.readAgain || follower.ended !== undefined) continue;
      // The log is read after a heartbeat too, since a hint from another node can be lost.
      const woken = await follower.sleep(untilHeartbeat());
      if (woken) request = { ...request, woken };
      else await write(reply.raw, follower, ': heartbeat\n\n');
    }
  }

  /** Apart from `follow`, so that an idle stream holds no page in memory. */
  private async sendPage(
    request: PageRequest,
    reply: FastifyReply,
    follower: Follower,
  ): Promise<{ next: PageRequest; readAgain: boolean }> {
    const page = await this.pages.read(follower.caller, request);
    const next = { ...request, cursor: page.cursor, seen: undefined, woken: false };
    const isFirst = !reply.raw.headersSent;
    if (!isFirst && !isNews(request, page)) return { next, readAgain: page.hasMore };
    if (isFirst) open(reply);
    const retry = isFirst ? `retry: ${STREAM_TIMING.reconnectMs}\n` : '';
    const event = `${retry}id: ${formatCursor(request, page.cursor)}\ndata: ${pageJson(request, page)}\n\n`;
    // The page, its text and its bytes all stay until the reader has taken it.
    visitOf(reply.request).sending(3 * event.length);
    // Waiting for the reader uses up wakes, and one of them may have been for an append.
    const waited = await write(reply.raw, follower, event);
    if (follower.ended === undefined) this.pages.sent(follower.caller, page);
    return { next, readAgain: page.hasMore || waited };
  }
}

/**
 * Streams that opened together, as they do after a restart, must not beat together for good. Yet a
 * few should, on a common tick, so that they share a read of the log.
 */
function untilHeartbeat(): number {
  const wait = STREAM_TIMING.heartbeatMs * (1 - Math.random() / 3);
  return Math.max(1, Math.round(wait - ((performance.now() + wait) % TICK_MS)));
}

function isNews({ cursor }: PageRequest, page: DevicePage): boolean {
  if (page.urgent) return true;
  return cursor?.compact !== undefined || cursor?.anchor.oplogId !== page.cursor.anchor.oplogId;
}

function open(reply: FastifyReply): void {
  reply.hijack();
  for (const [name, value] of Object.entries({ ...reply.getHeaders(), ...HEADERS })) {
    if (value !== undefined) reply.raw.setHeader(name, value);
  }
}

/** Writes at the reader's pace, and says whether it had to wait. */
async function write(response: ServerResponse, follower: Follower, text: string): Promise<boolean> {
  const bytes = Buffer.from(text);
  let waited = false;
  for (let start = 0; start < bytes.length; start += SLICE_BYTES) {
    response.write(bytes.subarray(start, start + SLICE_BYTES));
    const stalledAt = performance.now() + OVERLOAD.stalledMs;
    while (response.writableNeedDrain) {
      if (follower.ended !== undefined || performance.now() >= stalledAt) {
        // No last event can follow half of a page.
        follower.end('GONE');
        response.destroy();
        return true;
      }
      waited = true;
      await follower.sleep(stalledAt - performance.now());
    }
  }
  return waited;
}

/** The last event says why the stream ends. */
function finish(response: ServerResponse, problem: string): void {
  const { socket } = response;
  if (!response.destroyed) response.end(`event: end\ndata: ${problem}\n\n`, () => socket?.end());
}
