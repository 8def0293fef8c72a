import type { EventRecord } from '../../domain/log/event-record.js';
import type { PageLimits } from './event-log.js';

/** Whether a limit ended the page, so that more is likely to be waiting. */
export function isFull(records: readonly EventRecord[], limits: PageLimits): boolean {
  if (records.length >= limits.maxCount) return true;
  const enough = 0.9 * limits.maxBytes;
  const sum = (length: (text: string) => number): number =>
    records.reduce((bytes, { body, meta }) => bytes + length(body) + meta.length, 0);
  // No character takes over three bytes, so most pages need not be scanned.
  return (
    sum((text) => 3 * text.length) >= enough && sum((text) => Buffer.byteLength(text)) >= enough
  );
}
