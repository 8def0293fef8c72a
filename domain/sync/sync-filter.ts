import type { JsonObject } from '../json/json-value.js';
import type { Change, Lineage } from '../log/event.js';
import type { SyncGroup } from '../sync-groups.js';
import type { EntityType, Registry } from './entity-type.js';
import { parseTime } from './field-schemas.js';

/** The part of a user's data that a device asks for. What is left out does not narrow it. */
export interface SyncFilter {
  readonly groups?: readonly SyncGroup[];
  readonly folders?: readonly string[];
  /** In milliseconds. */
  readonly since?: number;
}

/** One text for each filter, whatever the order of its lists. Empty for no filter. */
export function filterKey({ groups, folders, since }: SyncFilter): string {
  if (groups === undefined && folders === undefined && since === undefined) return '';
  const sorted = (list: readonly string[] = []): string => [...new Set(list)].sort().join();
  return `${sorted(groups)};${sorted(folders)};${since ?? ''}`;
}

export function typesIn(registry: Registry, { groups }: SyncFilter): EntityType[] {
  return [...registry.values()].filter(({ group }) => groups?.includes(group) ?? true);
}

/** Whether the filter takes some entities of this type and leaves others. */
export function splits({ subset }: EntityType, { folders, since }: SyncFilter): boolean {
  return Boolean((subset?.folder && folders) || (subset?.time && since !== undefined));
}

/** `fields` is an entity's data, or just its placement. */
export function inSubset({ subset }: EntityType, filter: SyncFilter, fields: JsonObject): boolean {
  const { folders, since } = filter;
  if (subset?.folder !== undefined && folders !== undefined) {
    const folder = fields[subset.folder];
    const pinned = subset.pinned !== undefined && fields[subset.pinned] === true;
    if (!pinned && !folders.some((id) => id === folder)) return false;
  }
  if (subset?.time === undefined || since === undefined) return true;
  return (parseTime(fields[subset.time]) ?? Infinity) >= since;
}

/**
 * A change as a device with this filter gets it: whole, as an eviction, or not at all.
 *
 * A device that gets every event holds an entity exactly when its last version was in the subset.
 * One that skips versions is only known to have been right at oplog id `floor`, so it is told of
 * every move since then. Evicting what it does not hold is harmless.
 */
export function filterChange(
  registry: Registry,
  filter: SyncFilter,
  change: Change,
  { movedAt, movedFrom, born }: Pick<Lineage, 'movedAt' | 'movedFrom'> & { born?: boolean },
  floor?: number,
): Change | undefined {
  const type = registry.get(change.entityType);
  if (type === undefined) return filter.groups === undefined ? change : undefined;
  if (filter.groups?.includes(type.group) === false) return undefined;
  if (change.data === null || inSubset(type, filter, change.data)) return change;
  // Every device is sent deletions, so any may hold the deletion that a restore undoes.
  const wasSent = born || (movedFrom !== undefined && inSubset(type, filter, movedFrom));
  const mayBeHeld = change.revision > 1 && (floor === undefined ? wasSent : movedAt > floor);
  return mayBeHeld ? { ...change, data: null, evicted: true } : undefined;
}
