import type { JsonObject } from '../json/json-value.js';
import type { EntityRef, Outcome, Receipt, Recovery, Source } from '../log/event.js';
import { opMessages } from '../messages/en/op.js';
import type { ProductValues } from '../product-values.js';
import type { EntityType, Registry, WriteKind } from './entity-type.js';
import { validateEntity } from './entity-validation.js';
import { reject, rejectIf, Rejection, type Op } from './op.js';
import type { StateView } from './state-view.js';

/** Everything that a decision takes from the outside world. */
export interface DecisionContext {
  readonly userId: string;
  readonly deviceId: string | null;
  /** Set while another user's op is decided in this user's log. */
  readonly authorId?: string;
  readonly registry: Registry;
  readonly values: ProductValues;
  readonly state: StateView;
  readonly now: number;
  /** Added to a device's time to get the server's. */
  readonly clockSkew: number;
  readonly newId: () => string;
  /** What an op's rule needs from outside this log, read just before the decision. */
  readonly facts?: ReadonlyMap<Op, JsonObject>;
}

/** A new state for an entity; `null` deletes it. */
export interface Write extends EntityRef {
  readonly data: JsonObject | null;
  /** Makes it a mirror. The rules have run in the source's log, so none runs here. */
  readonly source?: Source;
  readonly evicted?: true;
}

/** An accepted op, before it is numbered and becomes an event. */
export interface Decision {
  readonly writes: readonly Write[];
  readonly outcome: Omit<Outcome, 'revision'>;
  /** What the device holds after this op, if that may differ from what the server holds. */
  readonly deviceView?: JsonObject | null;
  readonly deviceDeleted?: JsonObject;
  /** The base was stale, and the op was applied with no policy acting. */
  readonly stale?: boolean;
  readonly detail?: JsonObject;
  /** The revision from which the op's chain goes on, when that is not the latest. */
  readonly chainRevision?: number;
  readonly recovery?: Recovery;
  readonly elsewhere?: Receipt['elsewhere'];
}

export function refOf({ entityType, entityId }: EntityRef): EntityRef {
  return { entityType, entityId };
}

export function typeOf({ registry }: DecisionContext, { entityType }: EntityRef): EntityType {
  return registry.get(entityType) ?? reject('UNSUPPORTED_OP', opMessages.unknownType());
}

export function passGate(context: DecisionContext, ref: EntityRef, kind: WriteKind): void {
  const { userId, state, values, now } = context;
  const { entityType, entityId } = ref;
  rejectIf(typeOf(context, ref).gate?.({ entityType, entityId, kind, userId, state, values, now }));
}

export function validData(type: EntityType, candidate: JsonObject): JsonObject {
  const validated = validateEntity(type, candidate);
  if (!validated.ok) throw new Rejection(validated.error);
  return validated.data;
}

/** An entity's data at a revision: null if deleted there, undefined if it has no such revision. */
export function versionData(
  state: StateView,
  ref: EntityRef,
  revision: number,
): JsonObject | null | undefined {
  const current = state.entity(ref);
  if (current === undefined || revision < 1 || revision > current.revision) return undefined;
  if (revision === current.revision) return current.data;
  const changes = state.eventOfVersion(ref, revision)?.event.changes ?? [];
  return changes.find((c) => c.entityType === ref.entityType && c.entityId === ref.entityId)?.data;
}
