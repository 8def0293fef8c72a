import type { EventRecord } from '../../domain/log/event-record.js';
import type { PageLimits } from './event-log.js';

/** What an event counts towards a page's byte limit. */
export function recordBytes({ body, meta }: EventRecord): number {
  return Buffer.byteLength(body) + Buffer.byteLength(meta);
}

export function recordCharacters({ body, meta }: EventRecord): number {
  return body.length + meta.length;
}

/** Whether more may be waiting. Never false for a page that a limit ended. */
export function isFull(records: readonly EventRecord[], limits: PageLimits): boolean {
  if (records.length >= limits.maxCount) return true;
  const enough = 0.9 * limits.maxBytes;
  const sum = (size: (record: EventRecord) => number): number =>
    records.reduce((total, record) => total + size(record), 0);
  // No character takes over three bytes, so most pages need not be scanned.
  return 3 * sum(recordCharacters) >= enough && sum(recordBytes) >= enough;
}
