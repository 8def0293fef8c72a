import type { EventRecord } from '../../domain/log/event-record.js';
import { utf8Length } from '../../domain/json/utf8-length.js';
import type { PageLimits } from './event-log.js';

/** Whether a limit ended the page, so that more is likely to be waiting. */
export function isFull(records: readonly EventRecord[], limits: PageLimits): boolean {
  if (records.length >= limits.maxCount) return true;
  const bytes = records.reduce((sum, { body, meta }) => sum + utf8Length(body) + meta.length, 0);
  return bytes >= 0.9 * limits.maxBytes;
}
