import { jsonEqual, type JsonObject } from '../../../domain/json/json-value.js';
import type { EntityRef } from '../../../domain/log/event.js';
import type { ConflictPolicy } from '../../../domain/sync/op.js';
import { namedIds } from '../../../domain/sync/tags.js';
import type { Clock } from '../api/options.js';
import type { Randomness } from '../platform.js';
import { dropDeletedDraft, keepDeletedDraft } from '../store/deleted-drafts.js';
import type { Transaction } from '../store/local-database.js';
import type { LocalEntity, Viewer } from '../store/local-view.js';
import { hasFailed, isActionOp, putOp, removeOps, seqAt, UNSENT } from '../store/op-rows.js';
import { withDependents, type LocalOp, type OpBase } from '../store/op-rows.js';
import { changedFields } from './changed-fields.js';

export interface Author extends Viewer {
  readonly deviceId: string;
  readonly clock: Clock;
  readonly random: Randomness;
}

export type OpContent = Pick<LocalOp, 'opType' | 'payload' | 'after'>;

export const NO_BASE: OpBase = { before: null, dependsOnOpId: null, origin: undefined };

export function newOp(
  { userId, deviceId, clock, random }: Author,
  { entityType, entityId }: EntityRef,
  rest: OpContent & OpBase & Pick<LocalOp, 'seq' | 'draftRevision'> & Partial<LocalOp>,
): LocalOp {
  const opId = rest.opId ?? random.uuid();
  const createdAt = Math.floor(clock.now());
  return {
    ...UNSENT,
    userId,
    deviceId,
    entityType,
    entityId,
    opId,
    createdAt,
    run: 'open',
    follows: null,
    ...rest,
  };
}

/** A restore is an UPSERT of every field, which means the same on a log that was restored. */
export function contentOf(before: JsonObject | null, after: JsonObject | null): OpContent {
  if (after === null) return { opType: 'DELETE', payload: null, after };
  return { opType: 'UPSERT', payload: changedFields(before, after), after };
}

export function currentBase({ draft, row, data }: LocalEntity): OpBase {
  if (draft !== undefined) return { before: data, dependsOnOpId: draft.opId };
  return { before: data, dependsOnOpId: null, origin: row?.origin };
}

function rowBase({ row }: LocalEntity): OpBase {
  return { before: row?.data ?? null, dependsOnOpId: null, origin: row?.origin };
}

function hasNoBase({ before, dependsOnOpId, origin }: OpBase): boolean {
  return before === null && dependsOnOpId === null && origin === undefined;
}

export interface Edit {
  readonly after: JsonObject | null;
  readonly onConflict?: ConflictPolicy;
  /** An older version that the user edited. The op starts from it, beside any draft. */
  readonly base?: OpBase;
}

/**
 * Makes `after` the entity's draft, with as few ops as the server may safely get. When it takes no
 * op, the answer is the version that `after` already is.
 */
export async function enqueue(
  tx: Transaction,
  author: Author,
  entity: LocalEntity,
  edit: Edit,
): Promise<OpBase | undefined> {
  const { after } = edit;
  const { entityType, entityId, draft, ops, data } = entity;
  await removeOps(tx, ops.filter(isRefusedDeletion));
  const refused = edit.base ? [] : failedTail(entity);
  const replaced = refused ?? (await coalescible(tx, author, entity, edit));
  if (after === null && data !== null && refused?.length) {
    const deletedAt = Math.floor(author.clock.now());
    await keepDeletedDraft(tx, author.userId, { entityType, entityId, deletedAt, data });
  } else if (after === null || (data === null && edit.base === undefined)) {
    await dropDeletedDraft(tx, author.userId, entity);
  }
  const [first] = replaced;
  // Dropping a refused op that has no base would uncover the server's version, so that is deleted.
  const live = after === null && first && hasNoBase(first) ? rowBase(entity) : undefined;
  const { before, dependsOnOpId, origin } = live ?? first ?? edit.base ?? currentBase(entity);
  await removeOps(tx, replaced);
  if (jsonEqual(before, after)) return { before, dependsOnOpId, origin };

  // Each content gets a new op id, as a copy of this database may send the one that it replaces.
  const op = newOp(author, entity, {
    ...contentOf(before, after),
    before,
    dependsOnOpId,
    origin,
    onConflict: edit.onConflict ?? first?.onConflict,
    seq: first?.state === 'queued' ? first.seq : await seqAt(tx, author.userId, 'back'),
    draftRevision: (draft?.draftRevision ?? 0) + 1,
  });
  await putOp(tx, op);
  return undefined;
}

function isRefusedDeletion(op: LocalOp): boolean {
  return op.state === 'rejected' && op.draftRevision === 0 && op.after === null && !isActionOp(op);
}

/** The end of the draft that the server refused. The next edit takes its place. */
function failedTail({ draft, ops }: LocalEntity): LocalOp[] | undefined {
  if (draft === undefined || !hasFailed(draft)) return undefined;
  const chains = ops.filter((op) => op.state === 'rejected').map((op) => withDependents(ops, op));
  return chains.find((chain) => chain.includes(draft));
}

async function coalescible(
  tx: Transaction,
  { registry, userId }: Author,
  { draft, entityType, row, ops }: LocalEntity,
  { after, onConflict }: Edit,
): Promise<LocalOp[]> {
  // A deletion follows the edits before it, so that they stay restorable.
  if (draft?.state !== 'queued' || draft.opType === 'RECOVER' || after === null) return [];
  if (draft.opType === 'UPSERT' && onConflict !== draft.onConflict) return [];
  // Dropping the draft would show nothing: a logout, say, has cleared the version under it.
  const under = ops.filter((op) => op !== draft && op.draftRevision > 0).pop();
  const uncovered = under ? under.after : row?.data;
  const leavesNothing = !uncovered && (draft.after === null || row === undefined);
  if (leavesNothing && jsonEqual(after, draft.before)) return [];
  // The op keeps its place, so it must not come to name what is queued behind it.
  for (const reference of registry.get(entityType)?.references ?? []) {
    const named = new Set(namedIds(reference, after).map(({ id }) => id));
    for (const { id } of draft.after ? namedIds(reference, draft.after) : []) named.delete(id);
    if (named.size === 0 || jsonEqual(after, draft.before)) continue;
    const later = await tx.query<{ id: string }>(
      'SELECT entity_id AS id FROM ops WHERE user_id = ? AND entity_type = ? AND seq > ?',
      [userId, reference.to, draft.seq],
    );
    if (later.some(({ id }) => named.has(id))) return [];
  }
  return [draft];
}
