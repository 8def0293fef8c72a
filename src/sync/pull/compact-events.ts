import type { JsonObject } from '../../../domain/json/json-value.js';
import { entityKey, type SyncEvent } from '../../../domain/log/event.js';
import { REGISTRY } from '../../../domain/registry.js';
import { filterChange, type SyncFilter } from '../../../domain/sync/sync-filter.js';
import type { LatestChange } from '../../../projections/state/latest-changes.js';

interface Entry {
  readonly oplogId: number;
  readonly envelope: string;
  readonly change: string;
}

/** Collects one page's changes, keeps the last of each entity, and puts them back in their events. */
export class CompactEvents {
  private readonly entries = new Map<string, Entry>();

  addRows(rows: readonly LatestChange[], filter: SyncFilter, floor: number): void {
    for (const row of rows) {
      const { entityType, entityId, revision, oplogId, envelope } = row;
      // The filter needs only the placement, which saves parsing the entity.
      const data = row.data === null ? null : (JSON.parse(row.placement) as JsonObject);
      const passed = filterChange(
        REGISTRY,
        filter,
        { entityType, entityId, revision, data, ...(row.evicted && { evicted: true }) },
        row,
        floor,
      );
      if (passed === undefined) continue;
      const whole = `{"entityType":"${entityType}","entityId":"${entityId}","revision":${revision},"data":${row.data}}`;
      const change = passed.evicted ? JSON.stringify(passed) : whole;
      this.entries.set(entityKey(row), { oplogId, envelope, change });
    }
  }

  addEvent({ changes, ...rest }: SyncEvent): void {
    const envelope = JSON.stringify(rest);
    for (const change of changes) {
      this.entries.delete(entityKey(change));
      this.entries.set(entityKey(change), {
        oplogId: rest.oplogId,
        envelope,
        change: JSON.stringify(change),
      });
    }
  }

  toJson(): string[] {
    const events = new Map<number, { envelope: string; changes: string[] }>();
    for (const { oplogId, envelope, change } of this.entries.values()) {
      const event = events.get(oplogId) ?? { envelope, changes: [] };
      event.changes.push(change);
      events.set(oplogId, event);
    }
    return Array.from(
      events.values(),
      ({ envelope, changes }) => `${envelope.slice(0, -1)},"changes":[${changes.join()}]}`,
    );
  }
}
