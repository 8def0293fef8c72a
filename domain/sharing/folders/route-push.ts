import { entityKey } from '../../log/event.js';
import { folderShareMessages as words } from '../../messages/en/folder-share.js';
import { decideAtomicPush, decideOp, decidePush, decisionOn } from '../../sync/decide-push.js';
import type { DecidedOp, DecidedPush, PushContext } from '../../sync/decide-push.js';
import type { Decision } from '../../sync/decision.js';
import { parseUuid } from '../../sync/field-schemas.js';
import { opError, reject, Rejection, type Op } from '../../sync/op.js';
import type { ParsedOp } from '../../sync/parse-op.js';
import type { Wanted } from '../../sync/snapshot.js';
import { pinned, rankOf } from './decide-mirror.js';
import { fieldsOf, isEditable, withFields, without } from './shared-fields.js';
import {
  baseThere,
  chainedTo,
  dropped,
  isOthersWork,
  neverLost,
  ownerOf,
  pinOf,
  tripTo,
  type Trip,
} from './trip.js';

export interface RoutedPush extends DecidedPush {
  /** Ops for one owner's log, by their place in `results`, which only keeps the place. */
  readonly trips: ReadonlyMap<number, Trip>;
}

const APPLIED = { status: 'applied' } as const;
const UNDECIDED: DecidedOp = { result: { opId: null, ...APPLIED } };

/** Adds the folders that routing reads, so that a push with nothing shared still loads once. */
export function withFolders(wanted: Wanted, ops: readonly ParsedOp[]): Wanted {
  for (const parsed of ops) {
    const entityId = parsed.ok ? parseUuid(fieldsOf(parsed.op)?.folderId) : undefined;
    if (entityId !== undefined) wanted.entities.add(entityKey({ entityType: 'folder', entityId }));
  }
  return wanted;
}

/** Decides ops in their author's log, up to the end of the first run that is for another's. */
export function routePush(context: PushContext, ops: readonly ParsedOp[]): RoutedPush {
  const trips = new Map<number, Trip>();
  let count = 0;
  let ended = false;
  const { results, events } = decidePush(context, ops, (_, parsed) => {
    if (ended) return UNDECIDED;
    const ahead = [...trips.values()];
    const routed = route(context, parsed, ahead);
    ended = ahead.length > 0 && ('result' in routed || !joins(routed, ahead));
    if (ended) return UNDECIDED;
    count++;
    if ('result' in routed) return routed;
    trips.set(count - 1, routed);
    return UNDECIDED;
  });
  return { results: results.slice(0, count), events, trips };
}

/** The revisions of an entity that is on its way are not known yet, so only a chain can go on. */
function joins({ ownerId, sent: { op } }: Trip, ahead: readonly Trip[]): boolean {
  const last = ahead.findLast(({ sent }) => entityKey(sent.op) === entityKey(op))?.sent.op;
  const follows = last === undefined || (last.opId === op.dependsOnOpId && op.opType !== 'REVERT');
  return follows && ownerId === ahead[0]?.ownerId;
}

/** An atomic push is one append, so all of it goes to one log. */
export function routeAtomicPush(context: PushContext, ops: readonly ParsedOp[]): RoutedPush {
  const trips = new Map<number, Trip>();
  let log: string | undefined;
  let index = -1;
  const decided = decideAtomicPush(context, ops, (_, parsed) => {
    index++;
    const routed = route(context, parsed, [...trips.values()], true);
    if (!parsed.ok) return routed as DecidedOp;
    if ('result' in routed && routed.event === undefined) return routed;
    const to = 'result' in routed ? context.userId : routed.ownerId;
    if (to !== (log ??= to)) {
      const error = opError('INVALID_OP', words.oneLog(), { path: 'shareId' });
      return { result: { opId: parsed.op.opId, status: 'rejected', error } };
    }
    if ('result' in routed) return routed;
    trips.set(index, routed);
    return UNDECIDED;
  });
  return { ...decided, trips: decided.results.some(({ error }) => error) ? new Map() : trips };
}

function route(
  context: PushContext,
  parsed: ParsedOp,
  ahead: readonly Trip[],
  atomic = false,
): Trip | DecidedOp {
  const { state } = context;
  // A resend finds its receipt before anything else is asked.
  if (!parsed.ok || state.receipt(parsed.op.opId)) return decideOp(context, parsed);
  const { op } = parsed;
  const follows = ahead.some(({ sent }) => sent.op.opId === op.dependsOnOpId);
  if (op.dependsOnOpId && !follows && !state.receipt(op.dependsOnOpId)) {
    return decideOp(context, parsed);
  }
  try {
    const ownerId = ownerOf(state, op, ahead);
    if (ownerId === undefined) return decideOp(context, parsed, ownRule);
    const kept = atomic ? undefined : neverLost(state, op);
    if (kept !== undefined) return decideOp(context, parsed, () => kept);
    const staysHere =
      !atomic && onlyPins(op) && state.entity(op) && !chainedTo(state, op)?.link?.diverged;
    if (!staysHere) return tripTo(ownerId, context, parsed, ahead);
    return decideOp(context, parsed, () => pinRule(context, op, ownerId));
  } catch (error) {
    if (state.complete && !(error instanceof Rejection)) throw error;
    return decideOp(context, parsed, () => {
      if (isOthersWork(op) && !atomic) return dropped(op);
      throw error;
    });
  }
}

/** An app may copy a mirror's fields into something of its own. That does not make it a mirror. */
function ownRule(context: PushContext, op: Op): Decision {
  const marked = rankOf(op.entityType) >= 0 && fieldsOf(op)?.sharedVia !== undefined;
  return decisionOn(context, marked ? withFields(op, (data) => without(data, ['sharedVia'])) : op);
}

function onlyPins(op: Op): boolean {
  if (op.opType !== 'UPSERT' || !isEditable(op.entityType) || pinOf(op) === undefined) return false;
  return Object.keys(without(op.payload, ['pinned', 'sharedVia'])).length === 0;
}

/** The owner's log never hears of it, so a chain goes on from this op's own base. */
function pinRule(context: PushContext, op: Op, userId: string): Decision {
  const mirror = context.state.entity(op);
  if (mirror?.evicted) reject('NOT_SHARED', words.notShared(), 'entityId');
  const { dependsOnOpId: opId, baseRevision: revision = 0 } = baseThere(context, op, []);
  const elsewhere = opId === undefined ? { userId, revision } : { userId, opId };
  return { writes: pinned(mirror, pinOf(op)), outcome: APPLIED, elsewhere };
}
