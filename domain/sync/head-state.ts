import type { EntityState, StoredReceipt } from '../log/entity-state.js';
import type { Head } from '../log/event-record.js';
import { entityKey, type EntityRef, type LogEvent } from '../log/event.js';
import type { Registry } from './entity-type.js';
import type { Listing, Lookups, Snapshot, Wanted } from './snapshot.js';
import type { StateView } from './state-view.js';
import { tagsOf } from './tags.js';
import { Tail, versionKey } from './tail.js';

/** One decision may ask for many tags, and an entity may carry thousands. */
const knownTags = new WeakMap<EntityState, ReadonlySet<string>>();

/**
 * The state at the head: a snapshot, under the events after it, under the events just decided.
 *
 * A decision cannot know beforehand all that it will read. Reading something that was not loaded
 * answers "nothing", adds it to `wanted` and clears `complete`. The caller then throws the
 * decision away, loads again and decides again. That keeps the rules free of I/O.
 */
export class HeadState implements StateView {
  complete = true;
  private readonly decided: Tail;
  private readonly minted = new Set<string>();
  private readonly decidedEvents = new Map<number, LogEvent>();

  constructor(
    private readonly registry: Registry,
    private readonly snapshot: Snapshot,
    private readonly tail: Tail,
    private readonly lookups: Lookups,
    private readonly wanted: Wanted,
  ) {
    this.decided = new Tail(tail.head);
  }

  get head(): Head {
    return this.decided.head;
  }

  /** Makes an event that is not stored yet visible to the decisions that follow it. */
  record(logEvent: LogEvent): void {
    this.decided.fold(logEvent, 0);
    this.decidedEvents.set(logEvent.event.oplogId, logEvent);
  }

  /** Notes an id that was just made up. No row has it, so none is loaded for it. */
  mint(id: string): string {
    this.minted.add(id);
    return id;
  }

  /** Whether the stream has this very event. After a restore it may have another, or none. */
  holds({ oplogId, eventId }: Head): boolean {
    if (oplogId === 0) return true;
    if (oplogId > this.tail.head.oplogId) return false;
    return (this.tail.eventIdAt(oplogId) ?? this.event(oplogId)?.event.eventId) === eventId;
  }

  entity(ref: EntityRef): EntityState | undefined {
    const key = entityKey(ref);
    if (this.minted.has(ref.entityId)) return this.recent(key);
    return this.recent(key) ?? this.loaded(this.snapshot.entities, this.wanted.entities, key);
  }

  receipt(opId: string): StoredReceipt | undefined {
    const recent = this.decided.receipts.get(opId) ?? this.tail.receipts.get(opId);
    return recent ?? this.loaded(this.snapshot.receipts, this.wanted.receipts, opId);
  }

  eventOfVersion(ref: EntityRef, revision: number): LogEvent | undefined {
    const key = versionKey(ref, revision);
    const oplogId =
      this.decided.versions.get(key) ??
      this.tail.versions.get(key) ??
      this.loaded(this.snapshot.versions, this.wanted.versions, key);
    return oplogId === undefined ? undefined : this.event(oplogId);
  }

  event(oplogId: number): LogEvent | undefined {
    const decided = this.decidedEvents.get(oplogId);
    return decided ?? this.loaded(this.lookups.events, this.wanted.events, oplogId);
  }

  /** Says yes while in doubt, so that one pass gets to ask for all of an op's references. */
  inCatalog(ref: EntityRef): boolean {
    const key = entityKey(ref);
    // Until the user's own row is known to be absent, the catalog need not be asked at all.
    if (!this.complete && !this.snapshot.entities.has(key)) return true;
    return this.loaded(this.lookups.catalog, this.wanted.catalog, key) ?? true;
  }

  liveCount(entityType: string): number {
    const stored = this.snapshot.liveCounts.get(entityType) ?? 0;
    return stored + this.tail.liveDelta(entityType) + this.decided.liveDelta(entityType);
  }

  oldest(entityType: string, count: number): string[] {
    const watermark = this.snapshot.watermark.oplogId;
    const listing = this.snapshot.oldest.get(entityType);
    const stillOld = (listing?.refs ?? []).filter((ref) => {
      const recent = this.recent(entityKey(ref));
      return recent === undefined || (recent.data !== null && recent.bornAt <= watermark);
    });
    this.needListing(this.wanted.oldest, entityType, listing, count - stillOld.length);
    const young = this.allRecent()
      .filter((state) => state.data !== null)
      .filter(
        (state) => state.entityType === entityType && state.bornAt > watermark && !state.source,
      )
      .sort((a, b) => a.bornAt - b.bornAt || (a.entityId < b.entityId ? -1 : 1));
    return [...stillOld, ...young].slice(0, count).map((ref) => ref.entityId);
  }

  tagged(tag: string, count: number): EntityRef[] {
    const listing = this.snapshot.tagged.get(tag);
    const found = [
      ...this.allRecent().filter((state) => this.tagsOf(state).has(tag)),
      ...(listing?.refs ?? []).filter((ref) => this.recent(entityKey(ref)) === undefined),
    ];
    // No row names a minted id, and each pass mints another, so asking for one would never end.
    if (!tag.split('/').some((part) => this.minted.has(part))) {
      this.needListing(this.wanted.tagged, tag, listing, count - found.length);
    }
    return found.slice(0, count).map(({ entityType, entityId }) => ({ entityType, entityId }));
  }

  private tagsOf(state: EntityState): ReadonlySet<string> {
    const tags = knownTags.get(state) ?? new Set(tagsOf(this.registry, state));
    knownTags.set(state, tags);
    return tags;
  }

  private recent(key: string): EntityState | undefined {
    return this.decided.entities.get(key) ?? this.tail.entities.get(key);
  }

  private allRecent(): EntityState[] {
    const latest = new Map([...this.tail.entities, ...this.decided.entities]);
    return [...latest.values()];
  }

  private loaded<K, V>(rows: ReadonlyMap<K, V | null>, wanted: Set<K>, key: K): V | undefined {
    if (!rows.has(key)) {
      wanted.add(key);
      this.complete = false;
    }
    return rows.get(key) ?? undefined;
  }

  /** Asks for a longer listing when the one loaded ran out `short` entries too soon. */
  private needListing(
    wanted: Map<string, number>,
    key: string,
    listing: Listing | undefined,
    short: number,
  ): void {
    if (short <= 0 || listing?.complete) return;
    wanted.set(key, Math.max(wanted.get(key) ?? 0, 2 * ((listing?.refs.length ?? 0) + short)));
    this.complete = false;
  }
}
