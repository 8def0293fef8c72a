import { jsonEqual, withoutField, type JsonObject } from '../json/json-value.js';
import type { StoredReceipt } from '../log/entity-state.js';
import { entityKey, type LogPlace } from '../log/event.js';
import { opMessages } from '../messages/en/op.js';
import { copyDecision, settledDecision } from './conflict-decision.js';
import { settle } from './conflict-policy.js';
import { passGate, refOf, typeOf, type Decision, type DecisionContext } from './decision.js';
import { derivedId } from './derived-id.js';
import { applyPayload, validateEntity } from './entity-validation.js';
import { linkOf, rejectStale, type OpBase } from './op-base.js';
import { reject, Rejection, type Op } from './op.js';
import type { RecoverPayload } from './recovery.js';

/** How many lost versions of one entity can come back, over all devices and restores. */
export const RECOVERIES_PER_ENTITY = 256;

const SLOTS_PER_LOAD = 8;
const APPLIED = { status: 'applied' } as const;

/** Takes back a version that a restored log has lost. docs/recovery.md gives the cases. */
export function decideRecover(context: DecisionContext, op: Op): Decision {
  const { state } = context;
  const { eventId, place, superseded } = op.payload as RecoverPayload;
  const data = lostData(context, op);
  const current = state.entity(op);
  const revision = current?.revision ?? 0;
  const known = { deviceView: data, detail: { eventId } };

  const held = place?.revision ?? op.baseRevision ?? revision;
  if (held >= 1 && held <= revision && state.eventOfVersion(op, held)?.event.eventId === eventId) {
    return { ...known, writes: [], outcome: APPLIED, chainRevision: held };
  }
  const { earlier, slot } = recoveriesOf(context, op);
  const first = earlier.find(({ recovery }) => recovery?.eventId === eventId);
  if (first !== undefined) {
    const { copyId } = first.outcome;
    const deviceView = copyId === undefined ? data : { ...data, conflictOf: op.entityId };
    const chainRevision = linkOf(first).revision;
    return { ...known, writes: [], outcome: { ...APPLIED, copyId }, deviceView, chainRevision };
  }

  const recovery = { slot, eventId, place };
  if (jsonEqual(data, current?.data ?? null)) {
    return { ...known, writes: [], outcome: APPLIED, recovery: { ...recovery, isAt: revision } };
  }
  const base: OpBase = {
    target: refOf(op),
    current,
    stale: true,
    diverged: false,
    ancestor: null,
    data: () => null,
  };
  if (superseded || earlier.some((other) => precedes(place, other.recovery?.place))) {
    const kept = settledDecision(context, op, base, { resolution: 'serverWins', incoming: data });
    return { ...known, ...kept, recovery };
  }
  if (!followsCurrent(context, op, earlier) && !completesCurrent(context, op, earlier, data)) {
    return { detail: known.detail, ...conflict(context, op, base, data), recovery };
  }
  if (data !== null) passGate(context, op, current?.data ? 'edit' : 'create');
  const writes = [{ ...refOf(op), data }];
  return { ...known, writes, outcome: APPLIED, recovery: { ...recovery, isAt: revision + 1 } };
}

function lostData(context: DecisionContext, op: Op): JsonObject | null {
  const { data } = op.payload as RecoverPayload;
  if (data === null) return null;
  const type = typeOf(context, op);
  const validated = validateEntity(type, applyPayload(type, null, data));
  if (validated.ok) return validated.data;
  const inData = (text: string): string => text.replace(/^payload\b/, 'payload.data');
  const { message, path } = validated.error;
  throw new Rejection({ ...validated.error, message: inData(message), path: path && inData(path) });
}

/** An entity's recoveries are receipts under numbered ids, so they need no table of their own. */
function recoveriesOf(
  { state }: DecisionContext,
  op: Op,
): { earlier: StoredReceipt[]; slot: string } {
  const earlier: StoredReceipt[] = [];
  for (let start = 0; start < RECOVERIES_PER_ENTITY; start += SLOTS_PER_LOAD) {
    const slots = Array.from({ length: SLOTS_PER_LOAD }, (_, index) => {
      const slot = derivedId(`recovery/${entityKey(op)}/${start + index}`);
      return { slot, receipt: state.receipt(slot) };
    });
    // An op may have been given a slot's id. That slot is passed over.
    for (const { slot, receipt } of slots) {
      if (receipt?.recovery?.slot === slot) earlier.push(receipt);
      else if (receipt === undefined && slot !== op.opId) return { earlier, slot };
    }
  }
  reject('SOFT_CAP_REACHED', opMessages.tooManyRecoveries({ max: RECOVERIES_PER_ENTITY }));
}

function precedes(older: LogPlace | undefined, newer: LogPlace | undefined): boolean {
  if (older === undefined || newer === undefined) return false;
  // A place that was in another user's log has only its time.
  if (older.oplogId === 0 || newer.oplogId === 0) return older.recordedAt < newer.recordedAt;
  const inOrder = older.oplogId < newer.oplogId && older.revision < newer.revision;
  return inOrder && older.recordedAt <= newer.recordedAt;
}

/**
 * Whether the lost version grew out of what the server has now. Whatever was written after a
 * restore was recorded later than everything that the restore lost, by the server's own clock.
 */
function followsCurrent({ state }: DecisionContext, op: Op, earlier: StoredReceipt[]): boolean {
  const { place } = op.payload as RecoverPayload;
  const current = state.entity(op);
  if (current === undefined) return true;
  const { oplogId, revision } = current;
  if (place === undefined) return op.baseRevision === revision;
  if (earlier.some(({ recovery: r }) => r?.isAt === revision && precedes(r.place, place))) {
    return true;
  }
  const recordedAt = state.event(oplogId)?.event.recordedAt ?? place.recordedAt;
  return recordedAt < place.recordedAt && precedes({ oplogId, revision, recordedAt }, place);
}

/**
 * Whether this is the owner's record of the version that a participant brought back. That one came
 * under another event's id, and without its `conflictOf` if the original was not back.
 */
function completesCurrent(
  { state }: DecisionContext,
  op: Op,
  earlier: StoredReceipt[],
  data: JsonObject | null,
): boolean {
  const { place } = op.payload as RecoverPayload;
  const current = state.entity(op);
  if (!data || !current?.data || place === undefined || place.oplogId === 0) return false;
  const sameMoment = earlier.some(
    ({ recovery: r }) =>
      r?.isAt === current.revision &&
      r.place?.oplogId === 0 &&
      r.place.recordedAt === place.recordedAt,
  );
  return sameMoment && jsonEqual(withoutField(data, 'conflictOf'), current.data);
}

/** The common ancestor is lost too, so by default nothing is merged and the server's side stays. */
function conflict(
  context: DecisionContext,
  op: Op,
  base: OpBase,
  incoming: JsonObject | null,
): Decision {
  const type = typeOf(context, op);
  if (op.onConflict === 'strict') rejectStale(base);
  if (incoming === null) {
    return settledDecision(context, op, base, { resolution: 'serverWins', incoming });
  }
  const server = base.current?.data ?? null;
  const settlement = settle({
    type,
    opPolicy: op.onConflict ?? (type.defaults === undefined ? 'copy' : 'serverWins'),
    base: type.defaults ?? {},
    server,
    incoming,
    incomingIsNewer: () => false,
  });
  if (settlement.kind !== 'settled') return copyDecision(context, op, base, incoming);
  if (settlement.data !== undefined) passGate(context, op, server === null ? 'create' : 'edit');
  return settledDecision(context, op, base, { ...settlement, incoming });
}
