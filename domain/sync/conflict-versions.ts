import { formatPath, isJsonObject, jsonEqual, ownField } from '../json/json-value.js';
import type { Json, JsonObject } from '../json/json-value.js';
import type { Conflict, VersionRef } from './conflict-type.js';
import { versionData } from './decision.js';
import { fieldNames } from './merge.js';
import { deviceViewAfter } from './op-base.js';
import type { StateView } from './state-view.js';

export type Version = JsonObject | null;

export interface ConflictVersions {
  readonly ancestor: Version;
  readonly server: Version;
  readonly incoming: Version;
  readonly result: Version;
}

/** One field on which the two sides differ. A side that lacks the field is left out. */
export interface FieldDiff {
  readonly path: string;
  readonly changedBy: 'server' | 'incoming' | 'both';
  readonly ancestor?: Json;
  readonly server?: Json;
  readonly incoming?: Json;
}

function readVersion(state: StateView, entityType: string, ref: VersionRef | null): Version {
  if (ref === null) return null;
  if ('data' in ref) return ref.data;
  if ('afterOpId' in ref) {
    const receipt = state.receipt(ref.afterOpId);
    return receipt === undefined ? null : deviceViewAfter(state, receipt);
  }
  return versionData(state, { entityType, entityId: ref.entityId }, ref.revision) ?? null;
}

/** The four versions of a conflict. Where it made a copy, the incoming one is that copy as it is now. */
export function conflictVersions(state: StateView, conflict: Conflict): ConflictVersions {
  const { entityType, entityId, copyId, status } = conflict;
  const read = (ref: VersionRef | null): Version => readVersion(state, entityType, ref);
  const copy = status === 'open' && copyId ? state.entity({ entityType, entityId: copyId }) : null;
  const incoming = copy?.data ?? read(conflict.incoming);
  return {
    ancestor: read(conflict.ancestor),
    server: read(conflict.server),
    incoming: incoming && withoutCopyMark(incoming, entityId),
    result: read(conflict.result),
  };
}

function withoutCopyMark(data: JsonObject, originalId: string): JsonObject {
  const { conflictOf, ...rest } = data;
  return conflictOf === originalId ? rest : data;
}

export function diffVersions({ ancestor, server, incoming }: ConflictVersions): FieldDiff[] {
  return diffFields([], ancestor ?? {}, server ?? {}, incoming ?? {});
}

function diffFields(
  at: string[],
  base: JsonObject,
  ours: JsonObject,
  theirs: JsonObject,
): FieldDiff[] {
  return fieldNames(ours, theirs).flatMap((key): FieldDiff[] => {
    const [ancestor, server, incoming] = [base, ours, theirs].map((side) => ownField(side, key));
    if (jsonEqual(server, incoming)) return [];
    if (isJsonObject(server) && isJsonObject(incoming)) {
      return diffFields([...at, key], isJsonObject(ancestor) ? ancestor : {}, server, incoming);
    }
    const oneSide = jsonEqual(ancestor, server) ? 'incoming' : 'both';
    const changedBy = jsonEqual(ancestor, incoming) ? 'server' : oneSide;
    return [{ path: formatPath([...at, key]), changedBy, ancestor, server, incoming }];
  });
}
