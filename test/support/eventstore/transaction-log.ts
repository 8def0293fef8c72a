import { randomUUID } from 'node:crypto';

/** The revision of a tombstone, and the truncation mark of a soft delete. */
export const DELETED = 2n ** 63n - 1n;
const RECORD_OVERHEAD = 100;

export interface NewEvent {
  readonly id: string;
  readonly type: string;
  readonly contentType: string;
  readonly data: Uint8Array;
  readonly metadata: Uint8Array;
}

export interface StoredEvent extends NewEvent {
  readonly stream: string;
  readonly revision: bigint;
  /** Its byte offset in the log, and the offset just past it. */
  readonly position: bigint;
  readonly end: bigint;
}

/** A revision, where -1 is "no stream". */
export type Expectation = bigint | 'any';

export type WriteResult =
  | { readonly outcome: 'written' | 'wrong-version'; readonly revision: bigint }
  | { readonly outcome: 'deleted' };

export function jsonEvent(type: string, data: string): NewEvent {
  const bytes = { data: Buffer.from(data), metadata: Buffer.alloc(0) };
  return { id: randomUUID(), type, contentType: 'application/json', ...bytes };
}

/** The server's storage rules, after IndexWriter.CheckCommit and IndexReader in 24.10. */
export class TransactionLog {
  all: StoredEvent[] = [];
  readonly onWrite = new Set<() => void>();
  private readonly streams = new Map<string, StoredEvent[]>();
  private readonly boundaries = new Set<bigint>([0n]);

  constructor(public end: bigint) {
    // A real log is never empty, and no user's event is at its very start.
    this.write('$users', 'any', [jsonEvent('$User', '{}')]);
  }

  write(stream: string, expected: Expectation, events: readonly NewEvent[]): WriteResult {
    const current = this.lastRevision(stream);
    if (current === DELETED) return { outcome: 'deleted' };
    const reopens = this.truncatedBefore(stream) === DELETED;
    if (expected !== 'any' && expected !== current) {
      const stored = this.eventsOf(stream);
      const from = firstIndex(stored, ({ revision }) => revision > expected);
      const inPlace = events.map(({ id }, index) => {
        const slot = stored[from + index];
        return slot?.id === id && slot.revision === expected + BigInt(index + 1);
      });
      if (inPlace.length > 0 && inPlace.every(Boolean)) {
        return { outcome: 'written', revision: expected + BigInt(events.length) };
      }
      if (!(reopens && expected === -1n && !inPlace[0])) {
        return { outcome: 'wrong-version', revision: current };
      }
    }
    events.forEach((event, index) => this.add(stream, current + BigInt(index + 1), event));
    if (reopens) this.truncate(stream, current + 1n);
    for (const listener of this.onWrite) listener();
    return { outcome: 'written', revision: current + BigInt(events.length) };
  }

  truncate(stream: string, before: bigint) {
    this.write(`$$${stream}`, 'any', [jsonEvent('$metadata', `{"$tb":${before}}`)]);
  }

  tombstone(stream: string) {
    this.add(stream, DELETED, jsonEvent('$streamDeleted', ''));
    for (const listener of this.onWrite) listener();
  }

  /** What a stream read may return. Truncated events stay in `all` until a scavenge. */
  readable(stream: string): StoredEvent[] | 'not-found' | 'deleted' {
    const owner = stream.replace(/^\$\$/, '');
    if (this.lastRevision(owner) === DELETED) return 'deleted';
    const before = this.truncatedBefore(stream);
    if (this.lastRevision(stream) < 0n || before === DELETED) return 'not-found';
    const events = this.eventsOf(stream);
    return before === 0n ? events : events.filter(({ revision }) => revision >= before);
  }

  /** Drops what no stream read returns, except each stream's last event. */
  scavenge() {
    for (const [stream, events] of this.streams) {
      const last = this.lastRevision(stream);
      const before = last === DELETED ? DELETED : this.truncatedBefore(stream);
      const kept = events.filter(({ revision }) => revision >= before || revision === last);
      this.streams.set(stream, kept);
    }
    const kept = new Set([...this.streams.values()].flat());
    this.all = this.all.filter((event) => kept.has(event));
  }

  /** Whether a read of $all can start here: anywhere else is the middle of a record. */
  canReadFrom(position: bigint) {
    return position >= this.end || this.boundaries.has(position);
  }

  private add(stream: string, revision: bigint, event: NewEvent) {
    const position = this.end;
    this.end += BigInt(RECORD_OVERHEAD + event.data.length + event.metadata.length);
    const stored = { ...event, stream, revision, position, end: this.end };
    this.boundaries.add(position);
    this.all.push(stored);
    if (!this.streams.has(stream)) this.streams.set(stream, []);
    this.eventsOf(stream).push(stored);
  }

  private eventsOf(stream: string) {
    return this.streams.get(stream) ?? [];
  }

  private lastRevision(stream: string) {
    return this.eventsOf(stream).at(-1)?.revision ?? -1n;
  }

  private truncatedBefore(stream: string) {
    const metadata = Buffer.from(this.eventsOf(`$$${stream}`).at(-1)?.data ?? []).toString();
    return BigInt(/"\$tb":(\d+)/.exec(metadata)?.[1] ?? 0);
  }
}

/** Binary search for the first item from which `isPast` holds. */
export function firstIndex<T>(items: readonly T[], isPast: (item: T) => boolean) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (isPast(items[middle])) high = middle;
    else low = middle + 1;
  }
  return low;
}
