import { LRUCache } from 'lru-cache';

/** Keeps the entries last used. It grows as it fills, whereas `max` allocates all of it at once. */
export function recentCache<Value extends NonNullable<unknown>>(
  entries: number,
  ttl?: number,
): LRUCache<string, Value> {
  return new LRUCache({ maxSize: entries, sizeCalculation: () => 1, ttl });
}
