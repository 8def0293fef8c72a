import type { JsonObject } from '../../../domain/json/json-value.js';
import { parseUuid } from '../../../domain/sync/field-schemas.js';
import type { Item, ListOptions, ReadonlyCollection } from '../api/collection.js';
import { nameOf } from '../store/entity-rows.js';
import { EVERYTHING, type Sql } from '../store/local-database.js';
import { readEntity, toItems, type Viewer } from '../store/local-view.js';
import { CATALOG } from '../store/stream-record.js';
import type { Context } from './context.js';
import { LiveList } from './live-list.js';

export function catalogViewer({ device: { registry } }: Context): Viewer {
  return { userId: CATALOG, registry, expired: false };
}

export async function readItem<T>(
  sql: Sql,
  viewer: Viewer,
  entityType: string,
  entityId: string,
): Promise<Item<T> | null> {
  const entity = await readEntity(sql, viewer, { entityType, entityId });
  return (await toItems<T>(sql, viewer, [entity]))[0] ?? null;
}

type ListReader<T> = (changed: ReadonlySet<string>) => Promise<Item<T>[]>;

const order = (left: string, right: string): number => (left < right ? -1 : Number(left > right));

/** The same on every device, which an order by locale is not. */
function byName(left: unknown, right: unknown): number {
  const key = (data: unknown): string => nameOf(data as JsonObject)?.toLowerCase() ?? '';
  return order(key(left), key(right));
}

/** The signed-in account's entities of a type, or those of `fixed`. */
export function readCollection<T>(
  context: Context,
  entityType: string,
  fixed?: Viewer,
): ReadonlyCollection<T> {
  const get = (id: string): Promise<Item<T> | null> =>
    context.read(async (sql, workspace) => {
      const [viewer, entityId] = [fixed ?? workspace, parseUuid(id)];
      return viewer && entityId ? readItem<T>(sql, viewer, entityType, entityId) : null;
    });

  const reader = ({ where, compare = byName }: ListOptions<T> = {}): ListReader<T> => {
    const list = new LiveList<T>(entityType, (items) =>
      items
        .filter(({ data }) => where?.(data) ?? true)
        .sort((left, right) => compare(left.data, right.data) || order(left.id, right.id)),
    );
    return (changed: ReadonlySet<string>): Promise<Item<T>[]> =>
      context.read((sql, workspace) => list.read(sql, fixed ?? workspace, changed));
  };

  return {
    get,
    list: async (options) => reader(options)(new Set([EVERYTHING])),
    watch: (options) => context.watch([entityType], reader(options)),
    watchOne: (id) => context.watch([entityType], () => get(id)),
  };
}
