import { withoutField, type JsonObject } from '../json/json-value.js';
import type { EntityState } from '../log/entity-state.js';
import { entityKey, type EntityRef } from '../log/event.js';
import { LIMITS } from '../log/limits.js';
import { entityMessages } from '../messages/en/entity.js';
import { opMessages } from '../messages/en/op.js';
import type { Message } from '../messages/message.js';
import { typeOf, versionData, type DecisionContext, type Write } from './decision.js';
import type { Reference } from './entity-type.js';
import { reject } from './op.js';
import { namedIds, referenceTag } from './tags.js';

/** Checks what the writes name, and adds the restores and deletions that must go with them. */
export function withReferences(context: DecisionContext, writes: readonly Write[]): Write[] {
  const all = new Map(writes.map((write) => [entityKey(write), write]));
  // Iterating a Map visits what is added on the way, so added writes are checked in their turn.
  for (const [key, write] of all) {
    if (write.source !== undefined) continue;
    if (context.state.entity(write)?.source) reject('NOT_SHARED', opMessages.mirror(), 'entityId');
    if (write.data === null) releaseHolders(context, write, all);
    else {
      const data = checkNamed(context, write, write.data, all);
      if (data !== write.data) all.set(key, { ...write, data });
    }
  }
  return [...all.values()];
}

type Writes = Map<string, Write>;

function checkNamed(
  context: DecisionContext,
  ref: EntityRef,
  data: JsonObject,
  all: Writes,
): JsonObject {
  const before = context.state.entity(ref);
  let result = data;
  for (const reference of typeOf(context, ref).references ?? []) {
    const checked = new Set(
      before?.data ? namedIds(reference, before.data).map(({ id }) => id) : [],
    );
    for (const { id, path } of namedIds(reference, data)) {
      if (checked.has(id)) continue;
      checked.add(id);
      const target = { entityType: reference.to, entityId: id };
      const found = context.state.entity(target);
      if (found?.source) {
        reject('REFERENCE_MISSING', opMessages.namesMirror({ entityId: id }), `payload.${path}`);
      }
      if (reference.kind !== 'parent') {
        if (!found?.data) requireTarget(context, reference, { target, found, path }, all);
        continue;
      }
      const problem = ancestryProblem(context, ref, target, reference.field);
      if (problem === undefined) continue;
      // The tree can change while an entity is deleted. It then comes back at the top level.
      if (before?.data !== null) reject('REFERENCE_CYCLE', problem, `payload.${path}`);
      result = withoutField(result, reference.field);
    }
  }
  return result;
}

/** For a target that is not alive in the user's own log. */
function requireTarget(
  { state }: DecisionContext,
  reference: Reference,
  { target, found, path }: { target: EntityRef; found: EntityState | undefined; path: string },
  all: Writes,
): void {
  if (all.get(entityKey(target))?.data) return;
  if (reference.kind === 'uses' && found !== undefined) {
    const data = versionData(state, target, found.revision - 1) ?? {};
    all.set(entityKey(target), { ...target, data });
  } else if (reference.kind !== 'uses' || !state.inCatalog(target)) {
    const { entityType, entityId } = target;
    reject('REFERENCE_MISSING', opMessages.missing({ entityType, entityId }), `payload.${path}`);
  }
}

function ancestryProblem(
  { state }: DecisionContext,
  child: EntityRef,
  parent: EntityRef,
  field: string,
): Message | undefined {
  const { entityType } = parent;
  let entityId: unknown = parent.entityId;
  for (let depth = 1; typeof entityId === 'string'; depth++) {
    if (entityId === child.entityId) return opMessages.insideItself({ entityType });
    if (depth > LIMITS.nestingDepth) {
      return opMessages.nestedTooDeep({ entityType, max: LIMITS.nestingDepth });
    }
    entityId = state.entity({ entityType, entityId })?.data?.[field];
  }
  return undefined;
}

function releaseHolders(context: DecisionContext, deleted: EntityRef, all: Writes): void {
  for (const holder of context.registry.values()) {
    for (const reference of holder.references ?? []) {
      if (reference.to !== deleted.entityType || reference.kind === 'parent') continue;
      const tag = referenceTag(holder.name, deleted);
      if (reference.kind === 'uses') {
        const [user] = context.state.tagged(tag, 1);
        if (user === undefined) continue;
        reject(
          reference.inUseCode,
          entityMessages.inUse({
            holderType: holder.name,
            holderId: user.entityId,
            entityType: reference.to,
          }),
        );
      }
      const owned = context.state.tagged(tag, LIMITS.ownedEntities + 1);
      if (all.size + owned.length > LIMITS.ownedEntities + 1) {
        reject('ENTITY_TOO_LARGE', opMessages.ownsTooMany({ max: LIMITS.ownedEntities }));
      }
      for (const ref of owned) all.set(entityKey(ref), { ...ref, data: null });
    }
  }
}
