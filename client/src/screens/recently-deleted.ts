import type { JsonObject } from '../../../domain/json/json-value.js';
import { entityKey } from '../../../domain/log/event.js';
import { formatTime } from '../../../domain/sync/field-schemas.js';
import type { DeletedItem, RecentlyDeleted } from '../api/client.js';
import type { Page } from '../api/collection.js';
import { requireList } from '../http/answers.js';
import { RECENT_MS, selectDeletedDrafts } from '../store/deleted-drafts.js';
import { nameOf } from '../store/entity-rows.js';
import { readEntities, readEntity, type LocalEntity } from '../store/local-view.js';
import { lastAlive } from './collection.js';
import type { Context } from './context.js';
import { editableTypes } from './transfer.js';

function deletion(entity: LocalEntity): DeletedItem[] {
  const { entityType, entityId, data, draft, row } = entity;
  const deletedAt = draft ? formatTime(draft.createdAt) : row?.origin.recordedAt;
  if (data !== null || deletedAt === undefined) return [];
  const name = nameOf(lastAlive(entity) ?? row?.data) ?? row?.lastName ?? null;
  const pending = draft !== undefined && draft.state !== 'applied';
  return [{ entityType, entityId, name, deletedAt, pending }];
}

export function recentlyDeleted(context: Context): RecentlyDeleted {
  const types = editableTypes(context.device.registry).map(({ name }) => name);
  return {
    ...context.readable<DeletedItem[]>(types, [], async (sql, workspace) => {
      const since = formatTime(workspace.clock.now() - RECENT_MS);
      const items = new Map<string, DeletedItem>();
      for (const type of types) {
        const deleted = (await readEntities(sql, workspace, type)).flatMap(deletion);
        for (const item of deleted) items.set(entityKey(item), item);
      }
      for (const { data, ...kept } of await selectDeletedDrafts(sql, workspace.userId, '1')) {
        if ((await readEntity(sql, workspace, kept)).data !== null) continue;
        const item = { ...kept, deletedAt: formatTime(kept.deletedAt), pending: false };
        items.set(entityKey(kept), { ...item, ...items.get(entityKey(kept)), name: nameOf(data) });
      }
      return [...items.values()]
        .filter(({ pending, deletedAt }) => pending || deletedAt > since)
        .sort((left, right) => Date.parse(right.deletedAt) - Date.parse(left.deletedAt));
    }),
    async fetch(cursor) {
      const { session } = await context.workspace();
      const page = await session.send({ path: '/v1/recently-deleted', query: { cursor } });
      const items = requireList(page.items, { entityId: 'string', deletedAt: 'string' }).map(
        ({ entityType, entityId, deletedAt, lastData }) => {
          const name = nameOf(lastData as JsonObject);
          return { entityType, entityId, name, deletedAt, pending: false };
        },
      );
      return { items, next: page.next } as Page<DeletedItem>;
    },
  };
}
