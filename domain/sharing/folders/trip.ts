import type { JsonObject } from '../../json/json-value.js';
import type { EntityState, StoredReceipt } from '../../log/entity-state.js';
import { entityKey } from '../../log/event.js';
import { folderShareMessages as words } from '../../messages/en/folder-share.js';
import { opMessages } from '../../messages/en/op.js';
import type { Decision, DecisionContext } from '../../sync/decision.js';
import { derivedId } from '../../sync/derived-id.js';
import { parseUuid } from '../../sync/field-schemas.js';
import { deviceViewAfter } from '../../sync/op-base.js';
import { opError, reject, Rejection, type Op } from '../../sync/op.js';
import { asRevision } from '../../sync/parse-op.js';
import type { RecoverPayload } from '../../sync/recovery.js';
import type { StateView } from '../../sync/state-view.js';
import { rankOf } from './decide-mirror.js';
import { MirrorIds, sourceRevision } from './mirror-ids.js';
import { fieldsOf, isEditable, mapIds, PRIVATE_FIELDS } from './shared-fields.js';
import { withFields, without } from './shared-fields.js';
import { sharedViaOf } from './shared-via.js';

/** A participant's op on its way to the owner's log. */
export interface Trip {
  readonly ownerId: string;
  /** As its author sent it. */
  readonly sent: { readonly ok: true; readonly op: Op; readonly fingerprint: string };
  /** With the ids and the revisions of the owner's log. */
  readonly op: Op;
  /** The author's log has no mirror of the entity, so the id is of the author's choosing. */
  readonly isNew: boolean;
  /** What was read for the op as it was sent. */
  readonly facts?: JsonObject;
}

/** Op ids are unique only within their author, so each author has a range of their own. */
function opIdThere(authorId: string, opId: string): string {
  return derivedId(`shared-op/${authorId}/${opId}`);
}

/**
 * After a restore a device sends back each mirror that it holds. Most are other people's work,
 * which their own devices hold too, so the user is not asked about one that cannot go back.
 */
export function isOthersWork(op: Op): boolean {
  if (op.opType !== 'RECOVER') return false;
  const data = fieldsOf(op);
  return data === undefined || (data.sharedVia !== undefined && !sharedViaOf(data)?.mine);
}

/** Accepts such an op and changes nothing. */
export function dropped(op: Op, userId?: string): Decision {
  const deviceView = fieldsOf(op) ?? null;
  return { writes: [], outcome: { status: 'applied' }, deviceView, elsewhere: { userId } };
}

/**
 * Accepts the recovery of a mirror's version that this log never lost. The owner's log could not
 * tell, since the event's id is of this one, and would make a copy.
 */
export function neverLost(state: StateView, op: Op): Decision | undefined {
  const held = op.opType === 'RECOVER' ? state.entity(op) : undefined;
  if (held?.source === undefined) return undefined;
  const { eventId, place } = op.payload as RecoverPayload;
  const at = place?.revision ?? op.baseRevision ?? held.revision;
  if (at > held.revision || state.eventOfVersion(op, at)?.event.eventId !== eventId)
    return undefined;
  const elsewhere = { userId: held.source.userId, revision: sourceRevision(state, held, at) };
  return { ...dropped(op), elsewhere };
}

export function pinOf(op: Op): boolean | null | undefined {
  const pin = op.entityType === 'flow' ? fieldsOf(op)?.pinned : undefined;
  return typeof pin === 'boolean' || pin === null ? pin : undefined;
}

/** The receipt of the op that this one continues, if that was on the same entity. */
export function chainedTo(state: StateView, op: Op): StoredReceipt | undefined {
  const previous = op.dependsOnOpId === undefined ? undefined : state.receipt(op.dependsOnOpId);
  return previous && entityKey(previous) === entityKey(op) ? previous : undefined;
}

/**
 * The user whose log decides an op, if that is not its author. `shareId` says so, and so does
 * editing a mirror or creating something in a mirrored folder. `ahead` are trips not yet made.
 */
export function ownerOf(state: StateView, op: Op, ahead: readonly Trip[]): string | undefined {
  if (op.shareId === undefined && rankOf(op.entityType) === -1) return undefined;
  const refuse = (path?: string): never => reject('NOT_SHARED', words.notShared(), path);
  const shareOf = (entityId: string): EntityState | undefined =>
    state.entity({ entityType: 'folderShare', entityId });
  const held = state.entity(op);
  if (op.shareId !== undefined) {
    const ownerId = (shareOf(op.shareId) ?? refuse('shareId')).source?.userId;
    if (ownerId !== undefined && rankOf(op.entityType) === -1) refuse('entityType');
    return held === undefined || held.source?.userId === ownerId ? ownerId : refuse('entityId');
  }
  if (held?.source !== undefined) return held.source.userId;

  const fields = isEditable(op.entityType) ? fieldsOf(op) : undefined;
  const entityId = parseUuid(fields?.folderId);
  const folder =
    entityId === undefined ? undefined : state.entity({ entityType: 'folder', entityId });
  if (folder?.source !== undefined) {
    if (held !== undefined) reject('NOT_SHARED', words.copyItIn(), 'payload.folderId');
    return folder.source.userId;
  }
  const via = op.opType === 'RECOVER' ? sharedViaOf(fieldsOf(op)) : undefined;
  if (via !== undefined)
    return (held ? undefined : shareOf(via.shareId)?.source?.userId) ?? refuse();
  const elsewhere = chainedTo(state, op)?.elsewhere;
  if (elsewhere !== undefined) return elsewhere.userId ?? refuse();
  return ahead.find(({ sent }) => entityKey(sent.op) === entityKey(op))?.ownerId;
}

/** The op or the revision in the owner's log that stands for what the op was written against. */
export function baseThere(
  { state, userId }: DecisionContext,
  op: Op,
  ahead: readonly Trip[],
): Pick<Op, 'dependsOnOpId' | 'baseRevision'> {
  const follows = ahead.find(({ sent }) => sent.op.opId === op.dependsOnOpId)?.sent.op;
  const dependsOnOpId = follows && opIdThere(userId, follows.opId);
  if (follows && entityKey(follows) === entityKey(op)) {
    return { dependsOnOpId, baseRevision: undefined };
  }
  const previous = chainedTo(state, op);
  if (previous !== undefined) {
    const { opId, revision } = previous.elsewhere ?? {};
    return { dependsOnOpId: opId, baseRevision: revision || undefined };
  }
  const { baseRevision: revision } = op;
  if (revision === undefined) return { dependsOnOpId, baseRevision: undefined };
  const held = state.entity(op) ?? reject('NOT_SHARED', words.notShared(), 'entityId');
  if (revision > held.revision) {
    const message = opMessages.baseAhead({ revision, latest: held.revision });
    const error = opError('REVISION_MISMATCH', message, { path: 'baseRevision' });
    throw new Rejection(error, held.revision);
  }
  return { dependsOnOpId, baseRevision: sourceRevision(state, held, revision) };
}

export function tripTo(
  ownerId: string,
  context: DecisionContext,
  sent: Trip['sent'],
  ahead: readonly Trip[],
): Trip {
  const { state, userId } = context;
  const held = state.entity(sent.op);
  const ids = new MirrorIds(state, ownerId);
  const { shareId, ...op } = withFields(sent.op, (fields) =>
    mapIds(
      sent.op.entityType,
      without({ ...lostBase(state, sent.op), ...fields }, [...PRIVATE_FIELDS, 'sharedVia']),
      ids.source,
    ),
  );
  const share = shareId && state.entity({ entityType: 'folderShare', entityId: shareId });
  const there: Op = {
    ...op,
    ...baseThere(context, sent.op, ahead),
    opId: opIdThere(userId, op.opId),
    entityId: held?.source?.entityId ?? op.entityId,
    shareId: share ? share.source?.entityId : undefined,
    payload: op.opType === 'REVERT' ? { toRevision: revertedTo(state, sent.op) } : op.payload,
  };
  return {
    ownerId,
    sent,
    op: there,
    isNew: held === undefined,
    facts: context.facts?.get(sent.op),
  };
}

/** An edit of a version that a restore lost, and that did not come back, goes whole and with no base. */
function lostBase(state: StateView, op: Op): JsonObject | null {
  const previous = chainedTo(state, op);
  const { opId, revision } = previous?.elsewhere ?? {};
  const lost = op.opType === 'UPSERT' && opId === undefined && revision === undefined;
  return previous && lost ? deviceViewAfter(state, previous) : null;
}

/** Only a version that reached the participant can be named, so the owner's past stays closed. */
function revertedTo(state: StateView, op: Op): number {
  const revision = asRevision(op.payload.toRevision ?? null);
  // The owner's log refuses it, as it would for anyone.
  if (!revision) return 0;
  const held = state.entity(op);
  if (held === undefined || revision > held.revision) {
    reject('ENTITY_NOT_FOUND', opMessages.noRevision({ revision }), 'payload.toRevision');
  }
  return sourceRevision(state, held, revision);
}
