import { jsonEqual, type JsonObject } from '../../../domain/json/json-value.js';
import type { EntityType } from '../../../domain/sync/entity-type.js';
import { namedIds } from '../../../domain/sync/tags.js';
import type { Workspace } from '../account/workspace.js';
import type { Item, SaveOptions } from '../api/collection.js';
import { fail } from '../client-error.js';
import { changedFields } from '../queue/changed-fields.js';
import { enqueue, NO_BASE, type Edit } from '../queue/enqueue.js';
import { readFields, readPolicy, validVersion } from '../queue/validate-save.js';
import type { Sql } from '../store/local-database.js';
import { readEntities, readEntity, type LocalEntity } from '../store/local-view.js';
import type { OpBase } from '../store/op-rows.js';
import { readRecord } from '../store/stream-record.js';
import { WatchedValue } from '../watched-value.js';
import type { Context } from './context.js';
import { readItem } from './read-collection.js';
import { UndoHistory, type Direction, type Step } from './undo-history.js';

/** Says what to make of an entity, or nothing to leave it. */
type Plan = (entity: LocalEntity, sql: Sql, workspace: Workspace) => Promise<Edit | undefined>;

/** Every local write to the entities of one type. */
export class Editor<T> {
  /** Changes whenever a write starts or ends. */
  readonly activity = new WatchedValue(0);
  private readonly writing: string[] = [];
  private readonly histories = new WeakMap<Workspace, UndoHistory>();

  constructor(
    private readonly context: Context,
    readonly type: EntityType,
  ) {}

  isSaving(id: string): boolean {
    return this.writing.includes(id);
  }

  history(workspace: Workspace): UndoHistory {
    const history = this.histories.get(workspace) ?? new UndoHistory();
    this.histories.set(workspace, history);
    return history;
  }

  async save(id: string, given: unknown, options: SaveOptions<T> = {}): Promise<Item<T>> {
    const fields = readFields(given);
    const onConflict = readPolicy(options.onConflict);
    if (options.from && options.from.id !== id) {
      fail('INVALID_OP', 'from must be an item of the entity that is saved.', 'from');
    }
    return this.write(id, async (entity, sql, { userId }) => {
      const base = await olderBase(sql, userId, entity, options.from);
      const known = entity.row !== undefined || entity.draft !== undefined;
      if (base === undefined && entity.data === null && known) {
        fail('ENTITY_DELETED', `The ${this.type.name} is deleted. Restore it first.`, 'id');
      }
      const seen = base === undefined ? entity.data : (options.from?.data as JsonObject);
      return { after: validVersion(this.type, seen, fields), onConflict, base };
    }) as Promise<Item<T>>;
  }

  /** Makes a whole version the entity's state, whether it is live or deleted. */
  replace(id: string, version: (entity: LocalEntity) => JsonObject): Promise<Item<T>> {
    const plan: Plan = (entity) =>
      Promise.resolve({ after: validVersion(this.type, null, version(entity)) });
    return this.write(id, plan) as Promise<Item<T>>;
  }

  async delete(id: string): Promise<void> {
    await this.write(id, (entity) => Promise.resolve(entity.data ? { after: null } : undefined));
  }

  /** Takes back only the fields that the step set, so that later remote changes stay. */
  async step(id: string, direction: Direction): Promise<boolean> {
    let step: Step | undefined;
    const plan: Plan = ({ data }, _, workspace) => {
      step = this.history(workspace).peek(id, direction);
      if (step === undefined) return Promise.resolve(undefined);
      const { before, after } = step;
      const fields = before && changedFields(data && after, before);
      return Promise.resolve({ after: fields && validVersion(this.type, data, fields) });
    };
    await this.write(id, plan, direction);
    return step !== undefined;
  }

  private async write(id: string, plan: Plan, direction?: Direction): Promise<Item<T> | null> {
    const ref = { entityType: this.type.name, entityId: id };
    this.writing.push(id);
    try {
      const written = this.context.change(async (tx, workspace) => {
        const entity = await readEntity(tx, workspace, ref);
        const edit = await plan(entity, tx, workspace);
        if (edit?.after === null) await refuseIfUsed(tx, workspace, entity);
        if (edit !== undefined) await enqueue(tx, workspace, entity, edit);
        const item = await readItem<T>(tx, workspace, ref.entityType, id);
        const history = this.history(workspace);
        const step = { before: entity.data, after: edit ? edit.after : entity.data };
        tx.onCommit.push(() => {
          if (direction !== undefined) history.took(id, direction);
          else if (!jsonEqual(step.before, step.after)) history.record(id, step);
        });
        return item;
      });
      this.activity.set(this.activity.getSnapshot() + 1);
      return await written;
    } finally {
      this.writing.splice(this.writing.indexOf(id), 1);
      this.activity.set(this.activity.getSnapshot() + 1);
    }
  }
}

/** The version that the editor showed, if a pull has replaced it since. */
async function olderBase(
  sql: Sql,
  userId: string,
  { draft, data }: LocalEntity,
  from: Item<unknown> | undefined,
): Promise<OpBase | undefined> {
  const before = from?.data as JsonObject;
  if (from === undefined || draft !== undefined || jsonEqual(before, data)) return undefined;
  const { epoch, origin, afterOpId = null } = from.base;
  if (epoch !== (await readRecord(sql, userId)).epoch) return NO_BASE;
  return { before, dependsOnOpId: afterOpId, origin };
}

/** The server would refuse it. Saying so now spares the user an entity that comes back. */
async function refuseIfUsed(sql: Sql, workspace: Workspace, target: LocalEntity): Promise<void> {
  for (const { name, references = [] } of workspace.registry.values()) {
    for (const reference of references) {
      if (reference.kind !== 'uses' || reference.to !== target.entityType) continue;
      const user = (await readEntities(sql, workspace, name)).find(
        ({ data }) => data && namedIds(reference, data).some(({ id }) => id === target.entityId),
      );
      if (user)
        fail(reference.inUseCode, `The ${name} ${user.entityId} uses this ${reference.to}.`);
    }
  }
}
