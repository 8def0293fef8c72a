import type { Item } from '../api/collection.js';
import { EVERYTHING, type Sql } from '../store/local-database.js';
import { readEntities, toItems, type Viewer } from '../store/local-view.js';

/** Past this many changed entities, the whole type is read. */
const MAX_PATCH = 200;

/** The items of one watched list, kept up to date by reading only the entities that changed. */
export class LiveList<T> {
  private userId?: string;
  private items: Item<T>[] = [];
  /** The entities that have ops, the deleted ones too. */
  private readonly queued = new Set<string>();

  constructor(
    private readonly entityType: string,
    private readonly arrange: (items: Item<T>[]) => Item<T>[],
  ) {}

  async read(
    sql: Sql,
    viewer: Viewer | undefined,
    topics: ReadonlySet<string>,
  ): Promise<Item<T>[]> {
    const ids = viewer?.userId === this.userId ? this.changedIds(topics) : undefined;
    const entities = viewer ? await readEntities(sql, viewer, this.entityType, ids) : [];
    const fresh = viewer ? await toItems<T>(sql, viewer, entities) : [];
    const kept = ids ? this.items.filter(({ id }) => !ids.has(id)) : [];
    for (const id of ids ?? [...this.queued]) this.queued.delete(id);
    for (const { entityId, ops } of entities) if (ops.length > 0) this.queued.add(entityId);
    this.userId = viewer?.userId;
    return (this.items = this.arrange(kept.concat(fresh)));
  }

  private changedIds(topics: ReadonlySet<string>): Set<string> | undefined {
    const ids = new Set(topics.has(this.entityType) ? this.queued : []);
    for (const topic of topics) {
      const [, id] = topic.split('/');
      if (id !== undefined) ids.add(id);
    }
    return topics.has(EVERYTHING) || ids.size > MAX_PATCH ? undefined : ids;
  }
}
