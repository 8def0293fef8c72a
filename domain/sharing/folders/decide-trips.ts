import type { JsonObject } from '../../json/json-value.js';
import { entityKey, type EntityRef, type LogEvent } from '../../log/event.js';
import { folderShareMessages } from '../../messages/en/folder-share.js';
import type { Conflict } from '../../sync/conflict-type.js';
import { decideAtomicPush, decideOp, decidePush } from '../../sync/decide-push.js';
import type { DecidedEvent, DecidedOp, PushContext } from '../../sync/decide-push.js';
import { derivedId } from '../../sync/derived-id.js';
import { reject, type OpResult } from '../../sync/op.js';
import { participantRule } from './participant-rule.js';
import { covers, openSharesWith } from './share-scope.js';
import { isEditable, mapIds, withFields } from './shared-fields.js';
import { SharedView, type SharedItem } from './shared-view.js';
import { isOthersWork, type Trip } from './trip.js';

/** What the owner's log made of a trip, in that log's ids and revisions. */
export interface Verdict {
  readonly trip: Trip;
  readonly result: OpResult;
  /** For an accepted op: its entity, then what else it changed that the author may see. */
  readonly items: readonly SharedItem[];
  readonly conflict?: {
    readonly record: Conflict;
    readonly item: SharedItem;
    /** The author's version, where no entity holds it. Null is a deletion. */
    readonly incoming?: JsonObject | null;
  };
}

/** Decides as many trips as fit one append, in the owner's log. `context` has their `authorId`. */
export function decideTrips(
  context: PushContext & { readonly authorId: string },
  trips: readonly Trip[],
  atomic: boolean,
): { events: DecidedEvent[]; verdicts: Verdict[] } {
  const spareIds = new Map<string, string>();
  const ops = trips.map(({ op, sent }) => ({ ...sent, op }));
  const { results, events } = (atomic ? decideAtomicPush : decidePush)(context, ops, (_, parsed) =>
    decideTrip(context, trips[ops.indexOf(parsed as Trip['sent'])] as Trip, spareIds),
  );
  const view = new SharedView(context.state, context.authorId);
  const verdicts = results.map((result, index): Verdict => {
    const trip = trips[index] as Trip;
    const made = result.oplogId === undefined ? undefined : context.state.event(result.oplogId);
    return { trip, result, items: [], ...(made && shownOf(view, made)) };
  });
  return { events, verdicts };
}

function decideTrip(context: PushContext, trip: Trip, spareIds: Map<string, string>): DecidedOp {
  const chosen = trip.op.entityId;
  const entityId = idThere(context, trip);
  const added =
    entityId === chosen ? {} : { addedAs: { userId: context.authorId ?? '', id: chosen } };
  if (entityId !== chosen) spareIds.set(entityKey(trip.op), entityId);
  const op = withFields({ ...trip.op, entityId }, (fields) =>
    mapIds(trip.op.entityType, fields, (ref) => spareIds.get(entityKey(ref)) ?? ref.entityId),
  );
  return decideOp(context, { ...trip.sent, op }, () => {
    // Only its author brings back what the owner's log has lost altogether.
    if (isOthersWork(trip.sent.op) && !context.state.entity(op)) {
      reject('NOT_SHARED', folderShareMessages.notShared());
    }
    const facts = trip.facts && new Map([[op, trip.facts]]);
    return participantRule(facts ? { ...context, facts } : context, op, added as JsonObject);
  });
}

/**
 * A new entity keeps its author's id, unless the owner has that for something outside the share.
 * Then it gets another here, and the author notices nothing: no answer tells what the owner has.
 */
function idThere({ state, authorId = '' }: PushContext, { op, sent, isNew }: Trip): string {
  if (!isNew || !isEditable(op.entityType) || isOthersWork(sent.op)) return op.entityId;
  const spare: EntityRef = { ...op, entityId: derivedId(`added/${authorId}/${entityKey(op)}`) };
  if (state.entity(spare) !== undefined) return spare.entityId;
  if (state.entity(op) === undefined) {
    // Under a catalog move's id it would stand in for that move in all of the owner's flows.
    return op.entityType === 'move' && state.inCatalog(op) ? spare.entityId : op.entityId;
  }
  const previous = op.dependsOnOpId === undefined ? undefined : state.receipt(op.dependsOnOpId);
  if (previous && entityKey(previous) === entityKey(op)) return op.entityId;
  const shared = openSharesWith(state, authorId).some((share) => covers(state, share, op));
  return shared ? op.entityId : spare.entityId;
}

function shownOf(view: SharedView, { event, meta }: LogEvent): Partial<Verdict> {
  const { receipt } = meta;
  if (receipt === undefined) return {};
  const { entityType, entityId, outcome } = receipt;
  const itemOf = (ref: EntityRef): SharedItem => {
    const change = event.changes.find((made) => entityKey(made) === entityKey(ref));
    return change ? view.version(change, event.oplogId) : view.item(ref);
  };
  const ids = outcome.copyId === undefined ? [entityId] : [entityId, outcome.copyId];
  const items = ids.map((id) => itemOf({ entityType, entityId: id }));
  const change = event.changes.find((made) => made.entityType === 'conflict');
  if (!change?.data) return { items };
  const record = change.data as Conflict;
  const lost = 'data' in record.incoming ? record.incoming.data : undefined;
  const incoming = lost && view.visible(entityType, lost);
  return { items, conflict: { record, item: itemOf(change), incoming } };
}
