import { randomUUID } from 'node:crypto';

export interface Ref {
  entityType: string;
  entityId: string;
}

export function op(opType: string, { entityType, entityId }: Ref, rest: object = {}) {
  return { opId: randomUUID() as string, opType, entityType, entityId, ...rest };
}

/** An op that creates an entity. It also serves as that entity's `Ref`. */
export function create(entityType: string, payload: object, entityId: string = randomUUID()) {
  return { ...op('UPSERT', { entityType, entityId }), payload };
}

export const newMove = (fields: object = {}) => create('move', { name: 'Jab', ...fields });

export const newFolder = (fields: object = {}) => create('folder', { name: 'Camp', ...fields });

export const newFlow = (fields: object = {}) =>
  create('flow', { name: 'Counters', nodes: [], edges: [], ...fields });

export function edit(
  ref: Ref,
  baseRevision: number | undefined,
  payload: object,
  rest: object = {},
) {
  return op('UPSERT', ref, { baseRevision, payload, ...rest });
}

/** The next op of a chain on the same entity. */
export function follow(previous: Ref & { opId: string }, payload: object, rest: object = {}) {
  return op('UPSERT', previous, { dependsOnOpId: previous.opId, payload, ...rest });
}

export const remove = (ref: Ref, baseRevision?: number) => op('DELETE', ref, { baseRevision });

export const restore = (ref: Ref, baseRevision?: number) => op('RESTORE', ref, { baseRevision });

export function resolve(conflictId: string, choice: string) {
  return op(
    'RESOLVE_CONFLICT',
    { entityType: 'conflict', entityId: conflictId },
    { payload: { choice } },
  );
}

/** The nodes of a flow that uses these moves. */
export function steps(...moves: { entityId: string }[]) {
  return moves.map(({ entityId }, index) => ({ id: `n${index}`, moveId: entityId }));
}
