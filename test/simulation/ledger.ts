import { entityKey, type LogEvent } from '../../domain/log/event.js';

/** Each save writes one mark, such as `#17#`, that no other save writes. */
export function marksIn(value: unknown): string[] {
  return JSON.stringify(value ?? null).match(/#\d+#/g) ?? [];
}

/** Each entity's last change. */
export function lastChanges(events: LogEvent[]) {
  return new Map(events.flatMap(({ event }) => event.changes).map((c) => [entityKey(c), c]));
}

export type StreamEvent = LogEvent & { streamId: string };

export const SNAPSHOT_TYPES = ['shareLink', 'inboxItem', 'sentFlow'];

/** The events with their mirrors and snapshots left out. Each id is joined to its user's, since ids can collide. */
export function originals(events: StreamEvent[]) {
  return events.flatMap(({ event, meta, streamId }) =>
    event.changes
      .filter((_, at) => meta.lineage[at].source === undefined)
      .filter(({ entityType }) => !SNAPSHOT_TYPES.includes(entityType))
      .map((change) => ({ ...change, streamId, entityId: `${streamId}:${change.entityId}` })),
  );
}

export const latestOf = (changes: ReturnType<typeof originals>) => [
  ...new Map(changes.map((change) => [entityKey(change), change])).values(),
];

/** One device's word that its user meant to remove a mark. */
export interface Claim {
  device: string;
  /** Set for a deletion, which the server may yet refuse. */
  deletes?: string;
}

/** What the users did, and so what must be found at the end. */
export class Ledger {
  /** The mark of each save that resolved, and the device that made it. */
  readonly saved = new Map<string, string>();
  /** Marks that a user saw and then overwrote, deleted or discarded, and on which devices. */
  readonly replaced = new Map<string, Set<Claim>>();
  /** The devices whose own save or restore put each mark in place. Only they may undo it. */
  readonly placed = new Map<string, Set<string>>();
  /** Marks that only the history had when a restore cut it. No device need still hold those. */
  readonly pastAtRestore = new Set<string>();
  /** Marks in any event that a restore took, and the devices that could send each back. */
  readonly cutOff = new Map<string, Set<string>>();
  readonly lostEvents: StreamEvent[] = [];
  /** How many events of the feed each restore kept. */
  readonly restores: number[] = [];
  /** The ids that users chose, and who first chose each. */
  readonly created = new Map<string, string>();
  /** The devices that changed each entity. */
  readonly editors = new Map<string, Set<string>>();
  /** The devices that are clearing their cache or logging out. */
  readonly forgetting = new Set<string>();
  /** The devices that have logged out. */
  readonly loggedOut = new Set<string>();
  /** Marks saved over the default settings, between a logout and the end of the next first sync. */
  readonly savedOverDefaults = new Set<string>();
  cacheCleared = false;
  private marks = 0;

  newMark() {
    return `#${++this.marks}#`;
  }

  /** Made before the action, which a crash may cut short. The answer withdraws it. */
  touch(device: string, entityId: string, replacing?: unknown, deleting = false) {
    add(this.editors, entityId, device);
    const claim = { device, deletes: deleting ? entityId : undefined };
    for (const mark of marksIn(replacing)) add(this.replaced, mark, claim);
    return (marks = marksIn(replacing)) =>
      marks.forEach((mark) => this.replaced.get(mark)?.delete(claim));
  }

  place(device: string, content: unknown) {
    for (const mark of marksIn(content)) add(this.placed, mark, device);
  }

  placedBy(device: string, content: unknown) {
    return marksIn(content).filter((mark) => this.placed.get(mark)?.has(device));
  }

  async forget(device: string, action: () => Promise<unknown>) {
    this.cacheCleared = true;
    this.forgetting.add(device);
    for (const holders of this.cutOff.values()) holders.delete(device);
    await action().finally(() => this.forgetting.delete(device));
  }

  noteRestore(events: StreamEvent[], kept: number, holdings: Map<string, string[]>) {
    const current = new Set(marksIn(latestOf(originals(events))));
    for (const mark of marksIn(events)) if (!current.has(mark)) this.pastAtRestore.add(mark);
    const lost = events.slice(kept);
    const keepers = [...holdings.keys()].filter((device) => !this.forgetting.has(device));
    const repeats = ['SHARE_MIRRORED', 'INBOX_OP', 'INBOX_DELIVERED', 'DELIVERY_REPORTED'];
    for (const mark of marksIn(lost.filter(({ event }) => !repeats.includes(event.type)))) {
      this.cutOff.set(mark, new Set(keepers.filter((name) => holdings.get(name)!.includes(mark))));
    }
    this.lostEvents.push(...lost);
    this.restores.push(kept);
  }
}

function add<T>(sets: Map<string, Set<T>>, key: string, value: T) {
  sets.set(key, (sets.get(key) ?? new Set<T>()).add(value));
}
