import type { Change, LogEvent, Receipt, Source } from './event.js';

/** An entity's latest change, with its place in the log. */
export interface EntityState extends Change {
  readonly oplogId: number;
  readonly bornAt: number;
  readonly movedAt: number;
  /** Set on a mirror of another user's entity. It counts toward no cap, and no op here writes it. */
  readonly source?: Source;
}

export interface StoredReceipt extends Receipt {
  readonly oplogId: number;
}

/** The entities as an event leaves them. No rule runs: the event holds the outcome. */
export function statesAfter({ event, meta }: LogEvent): EntityState[] {
  return event.changes.map(({ entityType, entityId, revision, data, evicted }, index) => {
    const lineage = meta.lineage[index];
    if (lineage === undefined) throw new TypeError('A change has no lineage.');
    const { bornAt, movedAt, source } = lineage;
    const state = { entityType, entityId, revision, data, oplogId: event.oplogId, bornAt, movedAt };
    return source || evicted ? { ...state, source, ...(evicted && { evicted }) } : state;
  });
}

/** What a change adds to the count of live entities. A mirror can be evicted while deleted. */
export function liveDelta(state: EntityState): number {
  const wasLive = state.bornAt !== state.oplogId;
  return Number(state.data !== null) - Number(wasLive);
}

/** The same for the user's own entities, which are what a cap counts. */
export function ownDelta(state: EntityState): number {
  return state.source === undefined ? liveDelta(state) : 0;
}
