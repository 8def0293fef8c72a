import { parseHandle } from '../../../domain/accounts/profile.js';
import type { JsonObject } from '../../../domain/json/json-value.js';
import type { EntityRef } from '../../../domain/log/event.js';
import { sharingMessages as words } from '../../../domain/messages/en/sharing.js';
import { tokenIn } from '../../../domain/sharing/links/link-token.js';
import { sharingRefusal } from '../../../domain/sharing/links/sharing-refusal.js';
import type { Workspace } from '../account/workspace.js';
import type { ListOptions, ReadonlyCollection } from '../api/collection.js';
import { ClientError, fail } from '../client-error.js';
import { productValues } from '../plan/gate-facts.js';
import { checkLocally } from '../plan/local-gate.js';
import { queueAction, type ActionRequest } from '../queue/actions.js';
import { readId } from '../queue/validate-save.js';
import type { Context } from '../screens/context.js';
import { readCollection } from '../screens/read-collection.js';
import type { Transaction } from '../store/local-database.js';
import { readEntity } from '../store/local-view.js';
import { hasFailed, opsOf } from '../store/op-rows.js';
import { shareOf } from '../store/shared-rows.js';
import type { Queued } from './api.js';

export function newestFirst<T>(
  context: Context,
  entityType: string,
  timeOf: (data: T) => string,
): ReadonlyCollection<T> {
  const all = readCollection<T>(context, entityType);
  const ordered = (options?: ListOptions<T>): ListOptions<T> => ({
    where: options?.where,
    compare: options?.compare ?? ((a, b) => Date.parse(timeOf(b)) - Date.parse(timeOf(a))),
  });
  return { ...all, list: (it) => all.list(ordered(it)), watch: (it) => all.watch(ordered(it)) };
}

export async function queue(
  tx: Transaction,
  workspace: Workspace,
  request: ActionRequest,
): Promise<Queued> {
  return { id: request.entityId, opId: await queueAction(tx, workspace, request) };
}

/**
 * The entity's last op, unless it was refused. So a dismissal waits for the save before it, and
 * does not lose the item if that fails, while a save that has failed already holds nothing up.
 */
export async function lastHopefulOp(
  tx: Transaction,
  { userId }: Workspace,
  ref: EntityRef,
): Promise<string | undefined> {
  return (await opsOf(tx, userId, ref)).filter((op) => !hasFailed(op)).pop()?.opId;
}

export function readToken(link: string): string {
  return tokenIn(link) ?? fail('LINK_NOT_FOUND', words.deadLink(), 'link');
}

export function readHandle(typed: string, path: string): string {
  const handle = typeof typed === 'string' ? parseHandle(typed) : undefined;
  return handle ?? fail('INVALID_OP', words.notHandle(), path);
}

export async function liveItem(
  tx: Transaction,
  workspace: Workspace,
  id: string,
): Promise<EntityRef & { data: JsonObject }> {
  const ref = { entityType: 'inboxItem', entityId: readId(id) };
  const { data } = await readEntity(tx, workspace, ref);
  return data ? { ...ref, data } : fail('ENTITY_NOT_FOUND', words.noSuchItem(), 'id');
}

/** Refuses at once what the server would, and gives the flow, for the action to wait for. */
export async function shareableFlow(
  tx: Transaction,
  workspace: Workspace,
  id: string,
  way: 'link' | 'send',
): Promise<EntityRef> {
  const { userId } = workspace;
  const ref = { entityType: 'flow', entityId: readId(id) };
  const { data } = await readEntity(tx, workspace, ref);
  if (!data) fail('REFERENCE_MISSING', words.noSuchFlow(), 'flowId');
  if (await shareOf(tx, userId, data)) fail('SHARE_READ_ONLY', words.notYours(), 'flowId');
  const action = way === 'link' ? 'shareFlow' : 'sendFlow';
  const { reasonCode } = await checkLocally(tx, workspace, { action, flowId: ref.entityId });
  const error = sharingRefusal(reasonCode, 'shareLink', await productValues(tx, userId));
  if (error) throw new ClientError(error);
  return ref;
}
