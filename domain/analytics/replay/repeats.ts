import type { FeedRecord } from '../feed-record.js';

const REMEMBERED = 250_000;

/**
 * Tells repeats from new records within one part of the feed. A user's records are numbered in
 * order, so one number for each user would do. The latest ids are kept too, so that a record which
 * is merely out of place is not taken for a repeat.
 */
export class Repeats {
  private readonly highest = new Map<string, number>();
  private recent = new Set<string>();
  private older = new Set<string>();
  private hasForgotten = false;

  constructor(private readonly remembered = REMEMBERED) {}

  judge({ userId, eventId, oplogId, telemetryId }: FeedRecord): 'new' | 'repeat' | 'late' {
    if (this.recent.has(eventId) || this.older.has(eventId)) return 'repeat';
    const number = oplogId ?? telemetryId ?? 0;
    const isNext = number > (this.highest.get(userId) ?? -1);
    if (!isNext && this.hasForgotten) return 'repeat';
    if (isNext) this.highest.set(userId, number);
    if (this.recent.size >= this.remembered) {
      this.hasForgotten = this.older.size > 0;
      [this.older, this.recent] = [this.recent, new Set()];
    }
    this.recent.add(eventId);
    return isNext ? 'new' : 'late';
  }
}
