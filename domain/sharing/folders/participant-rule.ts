import { isJsonObject, type JsonObject } from '../../json/json-value.js';
import type { EntityRef } from '../../log/event.js';
import { folderShareMessages as words } from '../../messages/en/folder-share.js';
import { opMessages } from '../../messages/en/op.js';
import type { Conflict } from '../../sync/conflict-type.js';
import { decisionOn, type PushContext } from '../../sync/decide-push.js';
import type { Decision, Write } from '../../sync/decision.js';
import { parseUuid } from '../../sync/field-schemas.js';
import type { HeadState } from '../../sync/head-state.js';
import { baseOf } from '../../sync/op-base.js';
import { opError, reject, rejectIf, Rejection, type Op, type OpError } from '../../sync/op.js';
import { withReferences } from '../../sync/references.js';
import { covers, isActive, openSharesWith, type Share } from './share-scope.js';
import { fieldsOf, isEditable, moveIdsOf, only, PRIVATE_FIELDS } from './shared-fields.js';
import { withFields, without } from './shared-fields.js';

/**
 * Decides a participant's op in the owner's log, by the usual rules, within one share. `added` are
 * the server's own fields for an entity that it creates.
 */
export function participantRule(context: PushContext, op: Op, added: JsonObject): Decision {
  if (op.entityType === 'folderShare') return decisionOn(context, op);
  const { state } = context;
  const target = op.opType === 'RECOVER' ? op : baseOf(op, state).target;
  const share = shareFor(context, op, target);
  try {
    const decision = decisionOn(context, confined(state, share, op, target));
    const writes = decision.writes.map((write) => checked(state, share, target, write, added));
    // A deletion takes along what its entity owns, and none of that is the participant's to take.
    const more = withReferences(context, writes).slice(writes.length);
    if (more.some((ref) => !covers(state, share, ref)))
      reject('SHARE_READ_ONLY', words.ownerOnly());
    return { ...decision, writes };
  } catch (error) {
    if (!(error instanceof Rejection)) throw error;
    // These would tell of the owner's plan and library, and offer an upgrade to the wrong person.
    if (error.error.gate !== undefined) reject('SHARE_READ_ONLY', words.ownersPlan());
    if (error.error.code === 'MOVE_IN_USE') reject('MOVE_IN_USE', words.moveInUse());
    throw error;
  }
}

/** What is not shared is refused in the same words, whether or not the owner has it. */
function shareFor({ state, authorId = '' }: PushContext, op: Op, target: EntityRef): Share {
  const fields = fieldsOf(op);
  const holds = (share: Share): boolean => {
    if (state.entity(target) !== undefined) return covers(state, share, target);
    const filed = op.shareId !== undefined || fields?.folderId === share.folderId;
    return isEditable(op.entityType) && fields !== undefined && filed && isActive(state, share);
  };
  const share = openSharesWith(state, authorId)
    .filter(({ id }) => id === (op.shareId ?? id))
    .find(holds);
  if (share === undefined) reject('NOT_SHARED', words.notShared(), 'entityId');
  if (!isEditable(op.entityType)) reject('SHARE_READ_ONLY', words.ownerOnly());
  if (share.role !== 'write') reject('SHARE_READ_ONLY', words.readOnly());
  return share;
}

function confined(state: HeadState, share: Share, op: Op, target: EntityRef): Op {
  const held = state.entity(target);
  const current = held?.data;
  const filed = withFields(op, (given) => {
    const entityId = parseUuid(given.conflictOf);
    const hidden = entityId !== undefined && !covers(state, share, { ...op, entityId });
    const fixed = op.entityType === 'move' && held !== undefined;
    const fields = without(given, hidden || fixed ? ['conflictOf'] : []);
    // A recovered version is whole, and would otherwise differ by what the participant never saw.
    const unseen = op.opType === 'RECOVER' && current ? only(current, ownersFields(op)) : {};
    if (op.entityType === 'move' && current) return { ...without(fields, ['folderId']), ...unseen };
    const folderId = op.entityType === 'move' ? undefined : fields.folderId;
    return { ...fields, ...unseen, folderId: folderId === undefined ? share.folderId : folderId };
  });
  const { place } = op.payload;
  if (op.opType !== 'RECOVER' || !isJsonObject(place)) return filed;
  // The place is in the participant's log. Only its time means anything in this one.
  return { ...filed, payload: { ...filed.payload, place: { ...place, oplogId: 0, revision: 0 } } };
}

/**
 * A move's folder decides whether it is shared while no flow uses it. Without `conflictOf`, the copy
 * of an override would stand in for the catalog's move in all of the owner's flows.
 */
function ownersFields({ entityType }: EntityRef): readonly string[] {
  return entityType === 'move' ? [...PRIVATE_FIELDS, 'folderId', 'conflictOf'] : PRIVATE_FIELDS;
}

function checked(
  state: HeadState,
  share: Share,
  target: EntityRef,
  write: Write,
  added: JsonObject,
): Write {
  const { data } = write;
  if (write.entityType === 'conflict') {
    const conflict = checkedConflict(state, share, data as Conflict);
    return { ...write, data: { ...conflict, shareId: share.id } };
  }
  const before = state.entity(write);
  if (before && !covers(state, share, write)) reject('NOT_SHARED', words.notShared(), 'entityId');
  if (data === null) return write;
  if (write.entityType === 'flow') rejectIf(flowError(state, share, target, data));
  if (before?.data) {
    const fields = ownersFields(write);
    return { ...write, data: { ...without(data, fields), ...only(before.data, fields) } };
  }
  const own = write.entityId === target.entityId ? added : {};
  // No flow uses a new move or a move's conflict copy yet, so the folder is what holds it.
  return { ...write, data: { ...data, ...own, folderId: share.folderId } };
}

/** Every choice that the owner has on a conflict makes a flow of the version that it embeds. */
function checkedConflict(state: HeadState, share: Share, conflict: Conflict): Conflict {
  const { entityType, incoming, resolution, result } = conflict;
  if (entityType !== 'flow' || !('data' in incoming) || incoming.data === null) return conflict;
  const error = flowError(state, share, conflict, incoming.data);
  // A clean merge holds all that its author changed, so it can stand for their version.
  if (error !== undefined && resolution === 'merge') return { ...conflict, incoming: result };
  rejectIf(error);
  return conflict;
}

/** Only the owner's edits take a flow out of a share, or bring the owner's moves into it. */
function flowError(
  state: HeadState,
  share: Share,
  target: EntityRef,
  flow: JsonObject,
): OpError | undefined {
  if (flow.folderId !== share.folderId) {
    return opError('SHARE_READ_ONLY', words.ownerOnly(), { path: 'payload.folderId' });
  }
  const allowed = new Set(moveIdsOf('flow', state.entity(target)?.data));
  for (const [at, { moveId: entityId }] of (flow.nodes as { moveId: string }[]).entries()) {
    if (allowed.has(entityId)) continue;
    const move = { entityType: 'move', entityId };
    const known = state.entity(move) ? covers(state, share, move) : state.inCatalog(move);
    // While rows are missing the loop goes on, so that one more load brings all of them.
    if (!known && state.complete) {
      const path = `payload.nodes[${at}].moveId`;
      return opError('REFERENCE_MISSING', opMessages.missing(move), { path });
    }
    allowed.add(entityId);
  }
  return undefined;
}
