import { entityKey, type LogEvent } from '../../domain/log/event.js';

/** Each save writes one mark, such as `#17#`, that no other save writes. */
export function marksIn(value: unknown): string[] {
  return JSON.stringify(value ?? null).match(/#\d+#/g) ?? [];
}

/** Each entity's last change. */
export function lastChanges(events: LogEvent[]) {
  return new Map(events.flatMap(({ event }) => event.changes).map((c) => [entityKey(c), c]));
}

/** What the users did, and so what must be found at the end. */
export class Ledger {
  /** The mark of each save that resolved, and the device that made it. */
  readonly saved = new Map<string, string>();
  /** Marks that a user saw and then overwrote, deleted or discarded, and on which devices. */
  readonly replaced = new Map<string, Set<string>>();
  /** Marks that only the history had when a restore cut it. No device need still hold those. */
  readonly pastAtRestore = new Set<string>();
  /** Marks in any event that a restore took. */
  readonly cutOff = new Set<string>();
  readonly lostEvents: LogEvent[] = [];
  /** The oplog id that each restore went back to. */
  readonly restores: number[] = [];
  readonly created = new Set<string>();
  /** The devices that changed each entity. */
  readonly editors = new Map<string, Set<string>>();
  cacheCleared = false;
  private marks = 0;

  newMark() {
    return `#${++this.marks}#`;
  }

  touch(device: string, entityId: string, replacing?: unknown) {
    add(this.editors, entityId, device);
    for (const mark of marksIn(replacing)) add(this.replaced, mark, device);
  }

  noteRestore(events: LogEvent[], oplogId: number) {
    const current = new Set(marksIn([...lastChanges(events).values()]));
    for (const mark of marksIn(events)) if (!current.has(mark)) this.pastAtRestore.add(mark);
    const lost = events.slice(oplogId);
    for (const mark of marksIn(lost)) this.cutOff.add(mark);
    this.lostEvents.push(...lost);
    this.restores.push(oplogId);
  }
}

function add(sets: Map<string, Set<string>>, key: string, value: string) {
  sets.set(key, (sets.get(key) ?? new Set<string>()).add(value));
}
