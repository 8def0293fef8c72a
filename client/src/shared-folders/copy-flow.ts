import { canonicalJson, type JsonObject } from '../../../domain/json/json-value.js';
import type { Flow } from '../../../domain/library/flow.js';
import { folderShareMessages as words } from '../../../domain/messages/en/folder-share.js';
import { formatMessage } from '../../../domain/messages/format.js';
import { mapIds, moveIdsOf, without } from '../../../domain/sharing/folders/shared-fields.js';
import { derivedId } from '../../../domain/sync/derived-id.js';
import type { Workspace } from '../account/workspace.js';
import type { Client } from '../api/client.js';
import type { Item } from '../api/collection.js';
import { fail } from '../client-error.js';
import { enqueue } from '../queue/enqueue.js';
import { readId } from '../queue/validate-save.js';
import type { Context } from '../screens/context.js';
import { readRow } from '../store/entity-rows.js';
import type { Transaction } from '../store/local-database.js';
import { readEntity, type LocalEntity } from '../store/local-view.js';
import { Records } from '../store/records.js';
import { shareOf } from '../store/shared-rows.js';
import { CATALOG } from '../store/stream-record.js';
import { refuseEdit } from './refuse-edit.js';

/** They say where an entity stands, and a copy stands elsewhere. */
const LEFT_BEHIND = ['sharedVia', 'folderId', 'conflictOf', 'pinned', 'overridesMoveId', 'addedAs'];

/** The id of the last copy of each move in each place. */
const lastCopies = new Records<string>('copiedMove');

export async function copyFlow(
  context: Context,
  client: Client,
  flowId: string,
  toFolder: string | undefined,
): Promise<Item<Flow>> {
  const filed: JsonObject = toFolder === undefined ? {} : { folderId: readId(toFolder) };
  const id = await context.change(async (tx, workspace) => {
    const ref = { entityType: 'flow', entityId: readId(flowId) };
    const { data } = await readEntity(tx, workspace, ref);
    if (data === null) fail('ENTITY_NOT_FOUND', words.noSuchFlow(), 'flowId');
    const moves = new Map<string, string>();
    for (const moveId of moveIdsOf('flow', data)) {
      moves.set(moveId, await usableMove(tx, workspace, moveId, filed));
    }
    const flow = mapIds(
      'flow',
      without(data, LEFT_BEHIND),
      (move) => moves.get(move.entityId) ?? '',
    );
    const copy = await readEntity(tx, workspace, { ...ref, entityId: workspace.random.uuid() });
    const after = { ...flow, ...filed };
    await refuseEdit(tx, workspace, { ...copy, before: null, after });
    await enqueue(tx, workspace, copy, { after });
    return copy.entityId;
  });
  return (await client.flows.get(id)) ?? fail('ENTITY_NOT_FOUND', words.noSuchFlow(), 'flowId');
}

/** The move itself if a flow in that place can name it, and otherwise its copy there. */
async function usableMove(
  tx: Transaction,
  workspace: Workspace,
  entityId: string,
  filed: JsonObject,
): Promise<string> {
  const { userId } = workspace;
  const ref = { entityType: 'move', entityId };
  const { data } = await readEntity(tx, workspace, ref);
  if (data === null && (await readRow(tx, CATALOG, ref))) return entityId;
  const to = (await shareOf(tx, userId, filed))?.shareId;
  if (data !== null && (await shareOf(tx, userId, data))?.shareId === to) return entityId;

  const key = `${to ?? ''}/${entityId}`;
  const read = (id: string): Promise<LocalEntity> =>
    readEntity(tx, workspace, { ...ref, entityId: id });
  // A move that was evicted with its share leaves the step in place: with its last copy, or else
  // with a stand-in for the user to name.
  const last = data ? undefined : await lastCopies.get(tx, userId, key);
  if (last !== undefined && (await read(last)).data) return last;

  const content = data && without(data, LEFT_BEHIND);
  // With the content in the id, a copy is used again only while the move is as it was.
  const copyId = derivedId(
    `copied-move/${userId}/${key}/${encodeURIComponent(canonicalJson(content))}`,
  );
  const copy = await read(copyId);
  const fields = content ?? { name: formatMessage(words.lostMove()) };
  const after = { ...fields, ...(to === undefined ? {} : filed) };
  if (copy.data === null) await enqueue(tx, workspace, copy, { after });
  await lastCopies.put(tx, userId, key, copyId);
  return copyId;
}
