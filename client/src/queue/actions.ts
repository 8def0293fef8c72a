import type { JsonObject } from '../../../domain/json/json-value.js';
import { entityKey, type EntityRef } from '../../../domain/log/event.js';
import { attemptMessages } from '../../../domain/messages/en/attempt.js';
import { isAction } from '../../../domain/sync/action.js';
import { sizeError } from '../../../domain/sync/entity-validation.js';
import type { Failure } from '../api/sync.js';
import { ClientError, fail } from '../client-error.js';
import type { Context } from '../screens/context.js';
import type { Sql, Transaction } from '../store/local-database.js';
import { hasFailed, opsOf, putOp, selectOps, seqAt, type LocalOp } from '../store/op-rows.js';
import { newOp, NO_BASE, type Author } from './enqueue.js';
import { readFields, readId } from './validate-save.js';

export interface ActionRequest extends EntityRef {
  readonly opType: string;
  readonly payload?: JsonObject;
  /** What the entity shows until the server's version arrives. Null hides it. */
  readonly optimistic?: JsonObject | null;
  /** An op's id, or an entity for its last op. One that the server has applied holds nothing up. */
  readonly dependsOn?: string | EntityRef;
  /** A derived id makes the action happen once, however often it is queued. */
  readonly opId?: string;
}

/** `settled` has left the queue: the entity shows its outcome, or the user has discarded it. */
export type ActionState =
  | { readonly state: 'waiting' | 'blocked' | 'applied' | 'settled' }
  | { readonly state: 'rejected'; readonly error: Failure };

/** Call it within `context.change`. Answers the op's id. */
export async function queueAction(
  tx: Transaction,
  author: Author,
  request: ActionRequest,
): Promise<string> {
  const { opType, entityType, optimistic } = request;
  const type = author.registry.get(entityType);
  if (type === undefined || !isAction(type, opType)) {
    fail(
      'UNSUPPORTED_OP',
      attemptMessages.notAnAction({ entityType: String(entityType), opType: String(opType) }),
      'opType',
    );
  }
  const ref = { entityType, entityId: readId(request.entityId) };
  const payload = request.payload === undefined ? null : readFields(request.payload);
  const tooLarge = payload && sizeError(payload);
  if (tooLarge) throw new ClientError(tooLarge);
  const opId = readId(request.opId ?? author.random.uuid());
  if (await findOp(tx, author.userId, opId)) return opId;

  const earlier = await dependency(tx, author.userId, request.dependsOn);
  const apart = earlier && entityKey(earlier) !== entityKey(ref);
  const op = newOp(author, ref, {
    ...NO_BASE,
    opId,
    opType,
    payload,
    after: optimistic ?? null,
    draftRevision: Number(type.serverWritten === true && optimistic !== undefined),
    dependsOnOpId: earlier?.opId ?? null,
    follows: apart ? entityKey(earlier) : null,
    state: earlier && hasFailed(earlier) ? 'blocked' : 'queued',
    seq: await seqAt(tx, author.userId, 'back'),
  });
  await putOp(tx, op);
  return opId;
}

/** Follow it with `context.readable([QUEUE], ...)`. */
export async function actionState(sql: Sql, userId: string, opId: string): Promise<ActionState> {
  const op = await findOp(sql, userId, opId);
  if (op === undefined) return { state: 'settled' };
  const { state, lastError } = op;
  if (state === 'rejected') return { state, error: lastError as Failure };
  return { state: state === 'queued' || state === 'sent' ? 'waiting' : state };
}

/** Syncs at once, for a screen that waits for the answer. Offline the action stays `waiting`. */
export async function sendAction(context: Context, opId: string): Promise<ActionState> {
  const { userId } = await context.workspace();
  await context.engine.now();
  return context.read((sql) => actionState(sql, userId, opId));
}

async function findOp(sql: Sql, userId: string, opId: string): Promise<LocalOp | undefined> {
  return (await selectOps(sql, userId, 'op_id = ?', opId))[0];
}

async function dependency(
  sql: Sql,
  userId: string,
  on: ActionRequest['dependsOn'],
): Promise<LocalOp | undefined> {
  if (on === undefined) return undefined;
  const op =
    typeof on === 'string'
      ? await findOp(sql, userId, readId(on))
      : (await opsOf(sql, userId, { ...on, entityId: readId(on.entityId) })).pop();
  return op?.state === 'applied' ? undefined : op;
}
