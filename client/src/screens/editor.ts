import { jsonEqual, ownField, type JsonObject } from '../../../domain/json/json-value.js';
import { deviceMessages } from '../../../domain/messages/en/device.js';
import { entityMessages } from '../../../domain/messages/en/entity.js';
import { usageMessages } from '../../../domain/messages/en/usage.js';
import type { EntityType } from '../../../domain/sync/entity-type.js';
import { namedIds } from '../../../domain/sync/tags.js';
import type { Workspace } from '../account/workspace.js';
import type { Item, SaveOptions } from '../api/collection.js';
import { fail } from '../client-error.js';
import { changedFields } from '../queue/changed-fields.js';
import { enqueue, NO_BASE, type Edit } from '../queue/enqueue.js';
import { readFields, readPolicy, validVersion } from '../queue/validate-save.js';
import { readDeletedDraft } from '../store/deleted-drafts.js';
import type { Sql } from '../store/local-database.js';
import { readEntities, readEntity, type LocalEntity } from '../store/local-view.js';
import type { OpBase } from '../store/op-rows.js';
import { readRecord } from '../store/stream-record.js';
import { WatchedValue } from '../watched-value.js';
import type { Context } from './context.js';
import { noteOwnWrite, onlyOwnWritesSince } from './own-writes.js';
import { readItem } from './read-collection.js';
import { UndoHistory, type Direction, type Step } from './undo-history.js';

interface Planned extends Edit {
  /** The item that the user edited. */
  readonly from?: Item<unknown>;
}

/** Says what to make of an entity, or nothing to leave it. */
type Plan = (entity: LocalEntity, sql: Sql, workspace: Workspace) => Promise<Planned | undefined>;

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
    const { from } = options;
    if (from && from.id !== id) {
      fail('INVALID_OP', usageMessages.fromOtherEntity(), 'from');
    }
    return this.write(id, async (entity, sql, workspace) => {
      const { userId } = workspace;
      if (from && from.base.userId !== userId) {
        fail('INVALID_OP', usageMessages.fromOtherAccount(), 'from');
      }
      const { data, draft, row } = entity;
      // An edit from before a deletion is saved as a copy, once the deletion has synced.
      const deleted =
        data === null && (draft ?? (await readDeletedDraft(sql, userId, entity)) ?? (!from && row));
      if (deleted) {
        fail('ENTITY_DELETED', deviceMessages.deleted({ entityType: this.type.name }), 'id');
      }
      const base = from && (await olderBase(sql, workspace, entity, from));
      const seen = base ? (from.data as JsonObject) : data;
      return { after: validVersion(this.type, seen, fields), onConflict, base, from };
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

  /** Takes back only the fields that the step set, and only while they are as it left them. */
  async step(id: string, direction: Direction): Promise<boolean> {
    let taken = false;
    const plan: Plan = (entity, _, workspace) => {
      const history = this.history(workspace);
      const step = history.peek(id, direction);
      if (step === undefined) return Promise.resolve(undefined);
      taken = stillStands(step, entity.data);
      if (!taken) return Promise.resolve(void history.forget(id));
      const fields = step.before && changedFields(step.after, step.before);
      return Promise.resolve({ after: fields && validVersion(this.type, entity.data, fields) });
    };
    await this.write(id, plan, direction);
    return taken;
  }

  private async write(id: string, plan: Plan, direction?: Direction): Promise<Item<T> | null> {
    const ref = { entityType: this.type.name, entityId: id };
    this.writing.push(id);
    try {
      const written = this.context.change(async (tx, workspace) => {
        const entity = await readEntity(tx, workspace, ref);
        const edit = await plan(entity, tx, workspace);
        if (edit === undefined) return null;
        const { from, base, after } = edit;
        const step = { before: base && from ? (from.data as JsonObject) : entity.data, after };
        if (base && jsonEqual(step.before, after)) return from as Item<T>;
        for (const check of workspace.hooks.beforeEdit)
          await check(tx, workspace, { ...ref, ...step });
        if (after === null) await refuseIfUsed(tx, workspace, entity);
        const unchanged = await enqueue(tx, workspace, entity, edit);
        const history = this.history(workspace);
        tx.onCommit.push(() => {
          if (jsonEqual(step.before, after)) return;
          noteOwnWrite(workspace, ref, step);
          if (direction === undefined) history.record(id, step);
          else history.took(id, direction);
        });
        const item = await readItem<T>(tx, workspace, ref.entityType, id);
        if (!from || !unchanged || jsonEqual(item?.data as JsonObject, after)) return item;
        // The draft is gone and has uncovered a version that the editor has not shown.
        const { epoch } = await readRecord(tx, workspace.userId);
        const { origin, dependsOnOpId } = unchanged;
        const shown = { ...from.base, epoch, origin, afterOpId: dependsOnOpId ?? undefined };
        return { ...(item ?? from), data: after as T, base: shown };
      });
      this.activity.set(this.activity.getSnapshot() + 1);
      return await written;
    } finally {
      this.writing.splice(this.writing.indexOf(id), 1);
      this.activity.set(this.activity.getSnapshot() + 1);
    }
  }
}

function stillStands({ before, after }: Step, data: JsonObject | null): boolean {
  if (before === null || after === null || data === null) return jsonEqual(data, after);
  const fields = Object.keys(changedFields(before, after));
  return fields.every((key) => jsonEqual(ownField(data, key), ownField(after, key)));
}

/** The version that the editor showed, if anything but this device's writes has replaced it. */
async function olderBase(
  sql: Sql,
  workspace: Workspace,
  entity: LocalEntity,
  from: Item<unknown>,
): Promise<OpBase | undefined> {
  const before = from.data as JsonObject;
  if (entity.data !== null && onlyOwnWritesSince(workspace, entity, before)) return undefined;
  const { epoch, origin, afterOpId = null } = from.base;
  if (epoch !== (await readRecord(sql, workspace.userId)).epoch) return NO_BASE;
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
      if (user === undefined) continue;
      const use = { holderType: name, holderId: user.entityId, entityType: reference.to };
      fail(reference.inUseCode, entityMessages.inUse(use));
    }
  }
}
