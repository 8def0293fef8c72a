import {
  ownDelta,
  statesAfter,
  type EntityState,
  type StoredReceipt,
} from '../log/entity-state.js';
import { headAt, type Head } from '../log/event-record.js';
import { entityKey, receiptIds, type EntityRef, type LogEvent } from '../log/event.js';

interface Step {
  readonly head: Head;
  readonly ids: readonly string[];
  readonly bytes: number;
  readonly changes: readonly (EntityRef & { revision: number; delta: number })[];
}

export function versionKey(ref: EntityRef, revision: number): string {
  return `${entityKey(ref)}/${revision}`;
}

/** A fold of the events that follow some point in a stream, to lay over the state at that point. */
export class Tail {
  readonly entities = new Map<string, EntityState>();
  readonly receipts = new Map<string, StoredReceipt>();
  /** The oplog id of each version, by `versionKey`. */
  readonly versions = new Map<string, number>();
  private readonly deltas = new Map<string, number>();
  private steps: Step[] = [];
  /** The stored size of the events folded, which bounds the memory held. */
  bytes = 0;

  constructor(private start: Head) {}

  get head(): Head {
    return this.steps.at(-1)?.head ?? this.start;
  }

  liveDelta(entityType: string): number {
    return this.deltas.get(entityType) ?? 0;
  }

  /** The event id at an oplog id, if the tail starts at it or spans it. */
  eventIdAt(oplogId: number): string | undefined {
    if (oplogId === this.start.oplogId) return this.start.eventId;
    return this.steps[oplogId - this.start.oplogId - 1]?.head.eventId;
  }

  fold(logEvent: LogEvent, bytes: number): void {
    const { event, meta } = logEvent;
    if (event.oplogId !== this.head.oplogId + 1) throw new RangeError('The stream has a gap.');
    const changes = statesAfter(logEvent).map((state) => {
      const { entityType, entityId, revision } = state;
      const delta = ownDelta(state);
      this.entities.set(entityKey(state), state);
      this.versions.set(versionKey(state, revision), event.oplogId);
      this.deltas.set(entityType, this.liveDelta(entityType) + delta);
      return { entityType, entityId, revision, delta };
    });
    const ids = receiptIds(logEvent);
    const receipt = meta.receipt && { oplogId: event.oplogId, ...meta.receipt };
    if (receipt) for (const id of ids) this.receipts.set(id, receipt);
    this.steps.push({ head: headAt(event), ids, bytes, changes });
    this.bytes += bytes;
  }

  /** Forgets the events up to `point`. False, and nothing changes, if it is not in this tail. */
  startFrom(point: Head): boolean {
    if (this.eventIdAt(point.oplogId) !== point.eventId) return false;
    const count = point.oplogId - this.start.oplogId;
    if (count === 0) return true;
    for (const step of this.steps.slice(0, count)) this.forget(step);
    this.steps = this.steps.slice(count);
    this.start = point;
    return true;
  }

  private forget({ head, ids, bytes, changes }: Step): void {
    for (const change of changes) {
      const key = entityKey(change);
      if (this.entities.get(key)?.oplogId === head.oplogId) this.entities.delete(key);
      this.versions.delete(versionKey(change, change.revision));
      this.deltas.set(change.entityType, this.liveDelta(change.entityType) - change.delta);
    }
    for (const id of ids) this.receipts.delete(id);
    this.bytes -= bytes;
  }
}
