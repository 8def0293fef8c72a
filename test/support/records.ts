import { randomUUID } from 'node:crypto';
import { FEED_START, type EventLog, type FeedEvent } from '../../infra/event-log/event-log.js';

export const ALL = { maxCount: 10_000, maxBytes: 64 * 1024 * 1024 };

/** `count` records numbered on from `head`. */
export function records(head: number, count = 1, content: object = {}) {
  return Array.from({ length: count }, (_, index) => ({
    oplogId: head + index + 1,
    eventId: randomUUID() as string,
    type: 'UPSERT',
    schemaVersion: 1,
    body: JSON.stringify({ oplogId: head + index + 1, ...content }),
    meta: JSON.stringify({ lineage: [] }),
  }));
}

export function upTo(count: number) {
  return Array.from({ length: count }, (_, index) => index + 1);
}

export async function drainFeed(log: EventLog, after = FEED_START, limits = ALL) {
  const events: FeedEvent[] = [];
  for (let position = after; ;) {
    const page = await log.readFeed(position, limits);
    position = page.position;
    if (page.events.length === 0) return { events, position };
    events.push(...page.events);
  }
}
