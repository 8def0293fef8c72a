import { EMPTY_HEAD } from '../log/event-record.js';
import type { Snapshot } from './snapshot.js';

/** A table in which every key is known, and has `value`. */
export function always<Value>(value: Value): ReadonlyMap<string, Value> {
  return Object.assign(new Map<string, Value>(), { has: () => true, get: () => value });
}

/** For a stream that is held whole in memory, and so wants nothing from a database. */
export const NOTHING_STORED: Snapshot = {
  watermark: EMPTY_HEAD,
  liveCounts: new Map(),
  entities: always(null),
  receipts: always(null),
  versions: always(null),
  oldest: always({ refs: [], complete: true }),
  tagged: always({ refs: [], complete: true }),
};
