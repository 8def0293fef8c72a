import type { SaveStatus } from '../api/collection.js';
import type { LiveQuery } from '../api/watchable.js';
import { readEntity, statusOf } from '../store/local-view.js';
import { subscribeToAll, WatchedValue } from '../watched-value.js';
import type { Context } from './context.js';
import type { Editor } from './editor.js';

/** `Saving...` shows from the call until the stored status has been read again, with no flicker. */
export function watchSaveStatus<T>(
  context: Context,
  editor: Editor<T>,
  entityId: string,
): LiveQuery<SaveStatus | null> {
  const entityType = editor.type.name;
  const readable = context.readable<SaveStatus | null>([entityType], null, async (sql, viewer) => {
    const entity = await readEntity(sql, viewer, { entityType, entityId });
    return entity.row || entity.ops.length > 0 ? statusOf(viewer, entity) : null;
  });
  const stored = readable.watch();
  const saving = new WatchedValue(false);
  const update = (): void => saving.set(editor.isSaving(entityId));
  const onActivity = (): void => {
    if (editor.isSaving(entityId)) update();
    // Reads take turns, so this one ends after the one that the commit set off.
    else if (saving.getSnapshot()) void readable.get().then(update, update);
  };
  return {
    subscribe(listener) {
      update();
      const stops = [
        editor.activity.subscribe(onActivity),
        subscribeToAll(stored, saving)(listener),
      ];
      return () => stops.forEach((stop) => stop());
    },
    getSnapshot: () => (saving.getSnapshot() ? 'Saving...' : stored.getSnapshot()),
  };
}
