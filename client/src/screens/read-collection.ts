import type { JsonObject } from '../../../domain/json/json-value.js';
import { parseUuid } from '../../../domain/sync/field-schemas.js';
import type { Item, ListOptions, ReadonlyCollection } from '../api/collection.js';
import { nameOf } from '../store/entity-rows.js';
import type { Sql } from '../store/local-database.js';
import { readEntities, readEntity, toItems, type Viewer } from '../store/local-view.js';
import { CATALOG } from '../store/stream-record.js';
import type { Context } from './context.js';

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

  const list = async ({ where, compare = byName }: ListOptions<T> = {}): Promise<Item<T>[]> => {
    const items = await context.read(async (sql, workspace) => {
      const viewer = fixed ?? workspace;
      return viewer ? toItems<T>(sql, viewer, await readEntities(sql, viewer, entityType)) : [];
    });
    return items
      .filter(({ data }) => where?.(data) ?? true)
      .sort((left, right) => compare(left.data, right.data) || order(left.id, right.id));
  };

  return {
    get,
    list,
    watch: (options) => context.watch([entityType], () => list(options)),
    watchOne: (id) => context.watch([entityType], () => get(id)),
  };
}
