import type { JsonObject } from '../../../domain/json/json-value.js';
import { folderShareMessages as words } from '../../../domain/messages/en/folder-share.js';
import { folderShareType } from '../../../domain/sharing/folders/folder-share.js';
import { isEditable, only } from '../../../domain/sharing/folders/shared-fields.js';
import { sharedViaOf } from '../../../domain/sharing/folders/shared-via.js';
import type { Workspace } from '../account/workspace.js';
import { fail } from '../client-error.js';
import type { LocalEdit } from '../hooks.js';
import { changedFields } from '../queue/changed-fields.js';
import { readRow } from '../store/entity-rows.js';
import type { Sql } from '../store/local-database.js';
import { shareOf } from '../store/shared-rows.js';

/** Refuses at once what the user's role forbids, as far as this device has heard of it. */
export async function refuseEdit(sql: Sql, { userId }: Workspace, edit: LocalEdit): Promise<void> {
  const { entityType, before, after } = edit;
  if (entityType !== 'folder' && !isEditable(entityType)) return;
  const synced = (await readRow(sql, userId, edit))?.data;
  // A draft that never reached the folder has no mark, and its author may always drop it.
  const via = synced
    ? sharedViaOf(synced)
    : await shareOf(sql, userId, only(after ?? {}, ['folderId']));
  if (via === undefined) return;
  if (entityType === 'folder') fail('SHARE_READ_ONLY', words.ownerOnly(), 'id');

  const changed: JsonObject | null = before && after && changedFields(before, after);
  if (changed && Object.keys(changed).every((field) => field === 'pinned')) return;
  const share = { entityType: folderShareType.name, entityId: via.shareId };
  if ((await readRow(sql, userId, share))?.data?.role === 'read') {
    fail('SHARE_READ_ONLY', words.readOnly(), 'id');
  }
  if (synced && entityType === 'flow' && changed?.folderId !== undefined) {
    fail('SHARE_READ_ONLY', words.ownerOnly(), 'payload.folderId');
  }
}
