import type { EntityState, StoredReceipt } from '../log/entity-state.js';
import type { Head } from '../log/event-record.js';
import type { EntityRef, LogEvent } from '../log/event.js';

/** The parts of a user's state that a decision needs. */
export class Wanted {
  /** By `entityKey`. */
  readonly entities = new Set<string>();
  /** By op id. */
  readonly receipts = new Set<string>();
  /** By `versionKey`. */
  readonly versions = new Set<string>();
  /** How many of the oldest entities, by type. */
  readonly oldest = new Map<string, number>();
  /** How many entities, by tag. */
  readonly tagged = new Map<string, number>();
  /** By oplog id. These come from the log. */
  readonly events = new Set<number>();
  /** By `entityKey`. These come from the catalog's stream. */
  readonly catalog = new Set<string>();

  /** Grows whenever more is wanted of the snapshot. */
  get rowCount(): number {
    const listed = [...this.oldest.values(), ...this.tagged.values()].reduce((a, b) => a + b, 0);
    return this.entities.size + this.receipts.size + this.versions.size + listed;
  }
}

export interface Listing {
  readonly refs: readonly EntityRef[];
  /** No more exist than are listed. */
  readonly complete: boolean;
}

/** The wanted rows as they stood at one watermark. A key that maps to null is known not to exist. */
export interface Snapshot {
  readonly watermark: Head;
  /** A `closed` stream can only be read, and a `sealed` one not even that. */
  readonly erasure?: 'closed' | 'sealed';
  readonly liveCounts: ReadonlyMap<string, number>;
  readonly entities: ReadonlyMap<string, EntityState | null>;
  readonly receipts: ReadonlyMap<string, StoredReceipt | null>;
  readonly versions: ReadonlyMap<string, number | null>;
  readonly oldest: ReadonlyMap<string, Listing>;
  readonly tagged: ReadonlyMap<string, Listing>;
}

/** What a decision needs from outside the snapshot. */
export interface Lookups {
  readonly events: ReadonlyMap<number, LogEvent | null>;
  readonly catalog: ReadonlyMap<string, boolean>;
}
