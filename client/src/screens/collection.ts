import { isJsonObject, type JsonObject } from '../../../domain/json/json-value.js';
import { deviceMessages } from '../../../domain/messages/en/device.js';
import type { Collection, Item, Page, SavedVersion } from '../api/collection.js';
import type { Singleton, UndoState } from '../api/collection.js';
import { fail } from '../client-error.js';
import { requireList } from '../http/answers.js';
import { readFields, readId } from '../queue/validate-save.js';
import { readDeletedDraft } from '../store/deleted-drafts.js';
import { readEntity, type LocalEntity } from '../store/local-view.js';
import { subscribeToAll } from '../watched-value.js';
import type { Context } from './context.js';
import type { Editor } from './editor.js';
import { readCollection, readItem } from './read-collection.js';
import { watchSaveStatus } from './save-status.js';

const NO_UNDO: UndoState = { canUndo: false, canRedo: false };

export function createCollection<T>(context: Context, editor: Editor<T>): Collection<T> {
  const entityType = editor.type.name;
  const versionsPath = (id: string): string => `/v1/entities/${entityType}/${readId(id)}/versions`;

  const versions = async (id: string, cursor?: string): Promise<Page<SavedVersion<T>>> => {
    const { session } = await context.workspace();
    const page = await session.send({ path: versionsPath(id), query: { cursor } });
    const items = requireList(page.items, { revision: 'number', data: 'object' }).map(
      ({ revision, data, recordedAt, deviceId }) => ({ revision, data, recordedAt, deviceId }),
    );
    return { items, next: page.next } as Page<SavedVersion<T>>;
  };

  /** What a restore brings back, if the device has it. */
  const heldVersion = async (entityId: string): Promise<JsonObject | undefined> => {
    const workspace = await context.workspace();
    return context.read(async (sql) => {
      const entity = await readEntity(sql, workspace, { entityType, entityId });
      return (await readDeletedDraft(sql, workspace.userId, entity)) ?? lastAlive(entity);
    });
  };

  /** The user may change while the server answers, and a version must stay in its own account. */
  const fetchVersion = async (fetch: () => Promise<unknown>): Promise<JsonObject> => {
    const workspace = await context.workspace();
    const version = await fetch();
    if (workspace.userId !== context.accounts.current?.userId) {
      fail('CANCELLED', deviceMessages.accountChanged());
    }
    if (!isJsonObject(version)) fail('ENTITY_DELETED', deviceMessages.versionDeleted());
    return version;
  };

  return {
    ...readCollection<T>(context, entityType),
    async save(given, options) {
      const { id = options?.from?.id, ...fields } = readFields(given);
      return editor.save(readId(id ?? context.device.random.uuid()), fields, options);
    },
    delete: async (id) => editor.delete(readId(id)),
    async restore(given) {
      const id = readId(given);
      const version =
        (await heldVersion(id)) ??
        (await fetchVersion(async () => (await versions(id)).items.find((v) => v.data)?.data));
      // A save or a pull may have brought it back meanwhile, with newer work in it.
      return editor.replace(id, ({ data }) => data ?? version);
    },
    watchStatus: (id) => watchSaveStatus(context, editor, readId(id)),
    undo: async (id) => editor.step(readId(id), 'undo'),
    redo: async (id) => editor.step(readId(id), 'redo'),
    watchUndo(given) {
      const id = readId(given);
      let last = NO_UNDO;
      return {
        subscribe: subscribeToAll(editor.activity, context.accounts.state),
        getSnapshot() {
          const { current } = context.accounts;
          const now = current ? editor.history(current).state(id) : NO_UNDO;
          if (now.canUndo !== last.canUndo || now.canRedo !== last.canRedo) last = now;
          return last;
        },
      };
    },
    versions,
    async revert(given, revision) {
      const id = readId(given);
      const version = await fetchVersion(async () => {
        const { session } = await context.workspace();
        return (await session.send({ path: `${versionsPath(id)}/${Number(revision)}` })).data;
      });
      return editor.replace(id, () => version);
    },
  };
}

export function lastAlive({ data, ops, draft }: LocalEntity): JsonObject | undefined {
  const versions = ops.flatMap((op) => (op.draftRevision > 0 ? [op.before, op.after] : []));
  return data ?? (draft && versions.filter(isJsonObject).pop());
}

export function createSingleton<T>(context: Context, editor: Editor<T>): Singleton<T> {
  const { name, defaults } = editor.type;
  const unsaved: Item<T> = {
    id: '',
    data: defaults as T,
    status: 'Saved',
    revision: 0,
    draftRevision: 0,
    base: { userId: '', epoch: 0 },
  };
  return {
    ...context.readable([name], unsaved, async (sql, workspace) => {
      return (await readItem<T>(sql, workspace, name, workspace.userId)) ?? unsaved;
    }),
    async save(fields, options) {
      const { userId } = context.accounts.current ?? (await context.workspace());
      return editor.save(userId, fields, options);
    },
  };
}
