import { randomUUID } from 'node:crypto';
import { EMPTY_HEAD, headAt, type EventRecord } from '../../domain/log/event-record.js';
import { checkAppend } from '../../infra/event-log/check-append.js';
import { LogUnavailableError } from '../../infra/event-log/event-log.js';
import type { AppendListener, EventLog, PageLimits } from '../../infra/event-log/event-log.js';
import { recordBytes } from '../../infra/event-log/page-bounds.js';

/** A log that passes the contract, and can be cut back as a restore cuts a real one. */
export class MemoryEventLog implements EventLog {
  private stored: { streamId: string; position: string; record: EventRecord }[] = [];
  /** Says whether an append fails, before or after it is stored. */
  outage?: (streamId: string) => 'before' | 'after' | undefined;
  private appended = 0;
  private readonly id = randomUUID();
  private readonly listeners = new Set<AppendListener>();

  stream(id: string) {
    return this.stored.filter(({ streamId }) => streamId === id).map(({ record }) => record);
  }

  /** Every stream's events, in the order of their appends. */
  get feed() {
    return this.stored;
  }

  get lastPosition() {
    return this.stored.at(-1)?.position ?? '';
  }

  /** Keeps the first `count` events of the feed. */
  cutBack(count: number) {
    this.stored = this.stored.slice(0, count);
  }

  async identity() {
    return this.id;
  }

  async append(streamId: string, expectedHead: number, events: readonly EventRecord[]) {
    checkAppend(expectedHead, events);
    const outage = this.outage?.(streamId);
    if (outage === 'before') throw new LogUnavailableError();
    const stream = this.stream(streamId);
    if ((stream.at(-1)?.oplogId ?? 0) !== expectedHead) {
      const resent = events.every(({ oplogId, eventId }) =>
        stream.some((held) => held.oplogId === oplogId && held.eventId === eventId),
      );
      return resent ? 'appended' : 'conflict';
    }
    for (const record of events) {
      this.stored.push({ streamId, record, position: String(++this.appended).padStart(12, '0') });
    }
    for (const listener of this.listeners) listener([streamId]);
    if (outage === 'after') throw new LogUnavailableError();
    return 'appended';
  }

  async head(streamId: string) {
    return headAt(this.stream(streamId).at(-1) ?? EMPTY_HEAD);
  }

  async read(streamId: string, after: number, limits: PageLimits) {
    const later = this.stream(streamId).filter(({ oplogId }) => oplogId > after);
    return page(later, limits);
  }

  async readFeed(after: string, limits: PageLimits) {
    const later = this.stored.filter(({ position }) => position > after);
    const feed = later.map(({ record, ...place }) => ({ ...record, ...place }));
    const events = page(feed, limits);
    return { events, position: events.at(-1)?.position ?? after };
  }

  async feedEnd() {
    return this.lastPosition;
  }

  isPosition(text: string) {
    return /^(\d{12})?$/.test(text);
  }

  async countAfter(after: string, atMost: number) {
    return Math.min(atMost, this.stored.filter(({ position }) => position > after).length);
  }

  follow(listener: AppendListener) {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }

  async eraseBefore(id: string, oplogId: number) {
    const keepFrom = Math.min(oplogId, (await this.head(id)).oplogId);
    this.stored = this.stored.filter((e) => e.streamId !== id || e.record.oplogId >= keepFrom);
  }

  async close() {}
}

function page<T extends EventRecord>(records: T[], { maxCount, maxBytes }: PageLimits) {
  let bytes = 0;
  return records.slice(0, maxCount).filter((record) => {
    const fits = bytes < maxBytes;
    bytes += recordBytes(record);
    return fits;
  });
}
