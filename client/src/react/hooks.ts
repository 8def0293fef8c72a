import { useMemo, useSyncExternalStore } from 'react';
import type { AccountState } from '../api/client.js';
import type {
  Collection,
  Item,
  ListOptions,
  ReadonlyCollection,
  SaveStatus,
} from '../api/collection.js';
import type { SyncStatus } from '../api/sync.js';
import type { LiveQuery, Watchable } from '../api/watchable.js';
import type { Conflict } from '../../../domain/sync/conflict-type.js';
import { useClient } from './sync-provider.js';

/** Follows a watchable that stays the same object between renders. */
export function useWatchable<T>({ subscribe, getSnapshot }: Watchable<T>): T {
  return useSyncExternalStore(subscribe, getSnapshot, getSnapshot);
}

/** Follows anything with a `watch()`, such as `client.settings`. Undefined until its first read. */
export function useLive<T>(source: { watch(): LiveQuery<T> }): T | undefined {
  return useWatchable(useMemo(() => source.watch(), [source]));
}

/** Undefined until the first read. */
export function useCollection<T>(
  collection: ReadonlyCollection<T>,
  { where, compare }: ListOptions<T> = {},
): readonly Item<T>[] | undefined {
  const items = useLive(collection);
  // Applied here and not in the query, so that inline functions cost no new read at each render.
  return useMemo(() => {
    if (!items || (!where && !compare)) return items;
    const chosen = items.filter((item) => !where || where(item.data));
    return compare ? chosen.sort((left, right) => compare(left.data, right.data)) : chosen;
  }, [items, where, compare]);
}

/** Both are undefined until the first read. */
export interface EntityState<T> {
  /** Null when there is no such entity, or it is deleted. */
  readonly item: Item<T> | null | undefined;
  /** Turns to `Saving...` as soon as a save is called. After a deletion, it is the deletion's. */
  readonly status: SaveStatus | null | undefined;
}

export function useEntity<T>(collection: Collection<T>, id: string): EntityState<T> {
  const item = useWatchable(useMemo(() => collection.watchOne(id), [collection, id]));
  const status = useWatchable(useMemo(() => collection.watchStatus(id), [collection, id]));
  return useMemo(() => ({ item, status }), [item, status]);
}

export function useSyncStatus(): SyncStatus {
  return useWatchable(useClient().sync.status);
}

export function useAccount(): AccountState {
  return useWatchable(useClient().account.state);
}

const OPEN: ListOptions<Conflict> = { where: ({ status }) => status === 'open' };

/** The conflicts that await a choice. Undefined until the first read. */
export function useConflicts(): readonly Item<Conflict>[] | undefined {
  return useCollection(useClient().conflicts, OPEN);
}
