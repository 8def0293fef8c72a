import { jsonEqual, withoutField } from '../json/json-value.js';
import { entityMessages } from '../messages/en/entity.js';
import { fieldMessages } from '../messages/en/field.js';
import { opMessages } from '../messages/en/op.js';
import { CHOICES, type Choice, type Conflict } from './conflict-type.js';
import { conflictVersions, type Version } from './conflict-versions.js';
import {
  passGate,
  refOf,
  typeOf,
  versionData,
  type Decision,
  type DecisionContext,
  type Write,
} from './decision.js';
import { derivedId } from './derived-id.js';
import { formatTime } from './field-schemas.js';
import { reject, type Op } from './op.js';

/** A user's decision on a conflict. No choice discards a version: the other becomes the copy. */
export function decideResolution(context: DecisionContext, op: Op): Decision {
  const choice = CHOICES.find((known) => known === op.payload.choice);
  if (choice === undefined) {
    const path = 'payload.choice';
    reject('INVALID_OP', fieldMessages.oneOf({ path, words: CHOICES.join(', ') }), path);
  }
  const conflict = context.state.entity(op)?.data as Conflict | null | undefined;
  if (!conflict)
    reject('ENTITY_NOT_FOUND', entityMessages.notFound({ entityType: 'conflict' }), 'entityId');
  const outcome = { status: 'applied' } as const;
  const detail = { choice };

  if (conflict.decision !== undefined) {
    if (choice === conflict.decision.choice) return { writes: [], outcome, detail };
    if (choice !== 'undo') reject('CONFLICT_STATE', entityMessages.conflictResolved());
    const status = conflict.copyId === undefined ? 'automatic' : 'open';
    const reopened = { ...refOf(op), data: { ...withoutField(conflict, 'decision'), status } };
    return { writes: [...undoWrites(context, conflict), reopened], outcome, detail };
  }
  if (choice === 'undo') reject('CONFLICT_STATE', entityMessages.conflictOpen());

  const writes = choiceWrites(context, op, conflict, choice).filter(
    (write) => !jsonEqual(write.data, context.state.entity(write)?.data ?? null),
  );
  passGates(context, conflict, writes, choice);
  const wrote = writes.map((write) => ({
    entityId: write.entityId,
    revision: (context.state.entity(write)?.revision ?? 0) + 1,
  }));
  const decision = { choice, at: formatTime(context.now), wrote };
  const resolved: Conflict = { ...conflict, status: 'resolved', decision };
  return { writes: [...writes, { ...refOf(op), data: resolved }], outcome, detail };
}

function choiceWrites(
  context: DecisionContext,
  op: Op,
  conflict: Conflict,
  choice: Choice,
): Write[] {
  const original = refOf(conflict);
  const copyable = typeOf(context, original).defaults === undefined;
  if (choice === 'keepBoth' && !copyable) {
    reject('INVALID_OP', opMessages.onlyOne({ entityType: original.entityType }), 'payload.choice');
  }
  const { server, incoming: mine } = conflictVersions(context.state, conflict);
  const current = context.state.entity(original);
  // Where the policy left the server's version alone, later edits of it are the other side too.
  const untouched = conflict.result.revision === conflict.server.revision;
  const theirs = untouched ? (current?.data ?? null) : server;
  if (!untouched && current?.revision !== conflict.result.revision) {
    const result = versionData(context.state, original, conflict.result.revision);
    if (!jsonEqual(current?.data, result)) rejectEditedSince(context, conflict);
  }

  const [main, other]: [Version, Version] = choice === 'keepMine' ? [mine, theirs] : [theirs, mine];
  const mainWrite = { ...original, data: main };
  if (!copyable) return [mainWrite];
  if (choice === 'keepTheirs' && conflict.copyId !== undefined) return [];
  const data: Version =
    other === null || choice === 'keepBoth' ? other : { ...other, conflictOf: original.entityId };
  // As in `copyDecision`, an op that is resent after a restore finds its copy if that is back.
  const copy = { ...original, entityId: conflict.copyId ?? derivedId(`copy/${op.opId}`), data };
  const recovered = conflict.copyId === undefined ? context.state.entity(copy) : undefined;
  if (recovered === undefined) return [mainWrite, copy];
  // The original may have been edited since, and then that copy does not hold what is displaced.
  const displaces = untouched && !jsonEqual(theirs, main) && !jsonEqual(data, recovered.data);
  return displaces ? [mainWrite, { ...copy, entityId: context.newId() }] : [mainWrite];
}

function passGates(
  context: DecisionContext,
  conflict: Conflict,
  writes: readonly Write[],
  choice: Choice,
): void {
  // An entity that takes the place of one deleted here adds nothing to what the plan holds.
  const swaps = writes.some(({ data }) => data === null);
  for (const write of writes) {
    const isOriginal = write.entityId === conflict.entityId;
    if (write.data === null) continue;
    if (context.state.entity(write)?.data) {
      if (isOriginal) passGate(context, write, 'edit');
    } else if (!swaps) {
      passGate(context, write, isOriginal || choice === 'keepBoth' ? 'create' : 'copy');
    }
  }
}

function undoWrites(context: DecisionContext, conflict: Conflict): Write[] {
  const writes = (conflict.decision?.wrote ?? []).map(({ entityId, revision }): Write => {
    const ref = { entityType: conflict.entityType, entityId };
    if (context.state.entity(ref)?.revision !== revision) rejectEditedSince(context, conflict);
    return { ...ref, data: versionData(context.state, ref, revision - 1) ?? null };
  });
  passGates(context, conflict, writes, 'undo');
  return writes;
}

function rejectEditedSince(context: DecisionContext, conflict: Conflict): never {
  const { name } = typeOf(context, conflict);
  reject('CONFLICT_STATE', opMessages.editedSince({ entityType: name }));
}
