import type { JsonObject } from '../json/json-value.js';
import { statesAfter } from '../log/entity-state.js';
import type { LogEvent } from '../log/event.js';
import { hashAfter, hashBefore } from './digest.js';
import type { Registry } from './entity-type.js';
import { inSubset, type SyncFilter } from './sync-filter.js';

/** The count and the digest of the live entities that a filter takes. */
export class SubsetTally {
  count = 0;
  digest = 0n;

  constructor(
    private readonly registry: Registry,
    private readonly filter: SyncFilter,
  ) {}

  /** With no `fields`, whether the filter takes the type at all. */
  takes(entityType: string, fields?: JsonObject): boolean {
    const type = this.registry.get(entityType);
    if (type === undefined || this.filter.groups?.includes(type.group) === false) return false;
    return fields === undefined || inSubset(type, this.filter, fields);
  }

  add(count: number, digest: bigint): void {
    this.count += count;
    this.digest ^= digest;
  }

  fold(logEvent: LogEvent): void {
    statesAfter(logEvent).forEach((state, index) => {
      const before = logEvent.meta.lineage[index]?.movedFrom ?? state.data ?? {};
      const wasLive = state.bornAt !== state.oplogId;
      if (wasLive && this.takes(state.entityType, before)) this.add(-1, hashBefore(state));
      if (state.data && this.takes(state.entityType, state.data)) this.add(1, hashAfter(state));
    });
  }
}
