import type { JsonObject } from '../../json/json-value.js';
import { entityKey, type EntityRef, type Outcome, type Receipt } from '../../log/event.js';
import { LIMITS } from '../../log/limits.js';
import { opMessages } from '../../messages/en/op.js';
import { buildEvent } from '../../sync/build-event.js';
import type { Conflict, LoggedVersion } from '../../sync/conflict-type.js';
import { editTime } from '../../sync/decide-edit.js';
import { decideOp, encoded } from '../../sync/decide-push.js';
import type { DecidedEvent, DecidedOp, DecidedPush, PushContext } from '../../sync/decide-push.js';
import { refOf, type Write } from '../../sync/decision.js';
import { opError, type OpResult } from '../../sync/op.js';
import { bytesOf, MIRROR_BYTES, mirrorEvent, mirrorWrites, pinned } from './decide-mirror.js';
import type { Verdict } from './decide-trips.js';
import { SHARE_OP } from './folder-share.js';
import { MirrorIds, sourceRevision } from './mirror-ids.js';
import { mapIds } from './shared-fields.js';
import { dropped, isOthersWork, pinOf } from './trip.js';

/** How far back a mirror's versions are searched for one of the owner's. */
const VERSIONS_SEARCHED = 20;

/**
 * Gives each accepted op its event in its author's log, with its receipt and the mirrors as it left
 * them. So a device that has reached the result's `oplogId` holds its edit. The caller stores the
 * events and calls again with the verdicts that got no result.
 */
export function recordVerdicts(context: PushContext, verdicts: readonly Verdict[]): DecidedPush {
  const results: OpResult[] = [];
  const events: DecidedEvent[] = [];
  let bytes = 0;
  for (const verdict of verdicts) {
    const { result, event } = recordVerdict(context, verdict);
    if (event !== undefined) {
      if ((bytes += event.bytes) > LIMITS.appendBytes) break;
      context.state.record(event);
      events.push(event);
    }
    if (result === undefined) break;
    results.push(result);
  }
  return { results, events };
}

function recordVerdict(context: PushContext, verdict: Verdict): Partial<DecidedOp> {
  const { trip, result, items } = verdict;
  const { op } = trip.sent;
  if (context.state.receipt(op.opId) !== undefined) return decideOp(context, trip.sent);
  if (result.oplogId === undefined) {
    // Leaving a share that has ended succeeds, and writes nothing in the owner's log.
    const leaves = op.opType === SHARE_OP && op.payload.action === 'remove' && !trip.isNew;
    if (!(leaves || isOthersWork(op)) || result.status === 'blocked')
      return { result: refusal(context, verdict) };
    return decideOp(context, trip.sent, () => dropped(op, trip.ownerId));
  }
  const ids = new MirrorIds(context.state, trip.ownerId);
  const writes = mirrorWrites(trip.ownerId, ids, items);
  if (writes.reduce((sum, write) => sum + bytesOf(write), 0) > MIRROR_BYTES) {
    return { event: mirrorEvent(context, writes).events[0] };
  }
  return new Homecoming(context, verdict, ids, writes).decide();
}

/** The owner's ids and revisions mean nothing to the author, so those that show are replaced. */
function refusal({ state }: PushContext, { trip, result: { status, error } }: Verdict): OpResult {
  const { opId, dependsOnOpId = '', payload } = trip.sent.op;
  const reworded = { opId, status, error };
  switch (error?.code) {
    case 'DEPENDENCY_NOT_APPLIED': {
      const message = opMessages.notApplied({ opId: dependsOnOpId });
      return { ...reworded, error: opError(error.code, message, error) };
    }
    case 'REVISION_MISMATCH': {
      const revision = state.entity(trip.sent.op)?.revision ?? 0;
      const message = opMessages.baseStale({ revision });
      return { ...reworded, revision, error: opError(error.code, message, error) };
    }
    case 'ENTITY_DELETED': {
      const message = opMessages.revisionDeleted({ revision: Number(payload.toRevision) });
      return { ...reworded, error: opError(error.code, message, error) };
    }
    default:
      return reworded;
  }
}

/** One accepted op's event in its author's log. */
class Homecoming {
  private readonly writes: Map<string, Write>;

  constructor(
    private readonly context: PushContext,
    private readonly verdict: Verdict,
    private readonly ids: MirrorIds,
    writes: readonly Write[],
  ) {
    this.writes = new Map(writes.map((write) => [entityKey(write), write]));
  }

  decide(): DecidedOp {
    const { context, verdict } = this;
    const { trip, result } = verdict;
    const { op, fingerprint } = trip.sent;
    const mirror = this.writes.get(entityKey(op)) ?? context.state.entity(op);
    if (mirror?.source) for (const write of pinned(mirror, pinOf(op))) this.add(write);

    const copy = result.copyId && { entityType: op.entityType, entityId: result.copyId };
    const copyId = copy ? (this.ids.held(copy)?.entityId ?? this.ids.local(copy)) : undefined;
    const outcome: Outcome = {
      status: result.status === 'conflict' ? 'conflict' : 'applied',
      revision: this.versionHere(op, result.revision ?? 0).revision,
      resolution: result.resolution,
      conflictId: this.addConflict(copyId),
      copyId,
    };
    const elsewhere = { userId: trip.ownerId, opId: trip.op.opId };
    const receipt: Receipt = { ...refOf(op), fingerprint, outcome, elsewhere };
    const oplogId = context.state.head.oplogId + 1;
    const draft = { oplogId, type: op.opType, opId: op.opId, writes: [...this.writes.values()] };
    const { event, meta } = buildEvent(context, draft);
    const savedAt = op.createdAt === undefined ? undefined : editTime(context, op);
    return {
      result: { opId: op.opId, ...outcome, oplogId, replayed: result.replayed },
      event: encoded({ event, meta: { ...meta, receipt, savedAt } }),
    };
  }

  private add(write: Write): void {
    this.writes.set(entityKey(write), write);
  }

  /** The author's own record of the conflict, which names only versions that their log holds. */
  private addConflict(copyId: string | undefined): string | undefined {
    const { trip, conflict } = this.verdict;
    if (conflict?.item.shown === undefined) return undefined;
    const { record, item, incoming } = conflict;
    const entityId = this.ids.claim(item);
    if (entityId === undefined) return undefined;
    const { op } = trip.sent;
    const subject = trip.op.entityId === record.entityId || copyId === undefined || record.copyId;
    const ref = { entityType: op.entityType, entityId: subject ? op.entityId : copyId };
    const shareId = this.ids.local({
      entityType: 'folderShare',
      entityId: item.shown?.shareId ?? '',
    });
    const result = this.versionHere(ref, record.result.revision);
    const kept = incoming && {
      ...mapIds(op.entityType, incoming, this.ids.local),
      sharedVia: { shareId, mine: true },
    };
    const held = record.copyId && copyId ? { entityId: copyId, revision: 1 } : result;
    const { ancestor } = record;
    const data: Conflict & JsonObject = {
      ...ref,
      opId: op.opId,
      deviceId: this.context.deviceId,
      detectedAt: record.detectedAt,
      resolution: record.resolution,
      status: record.status,
      ...(record.copyId && { copyId }),
      ancestor:
        ancestor && 'revision' in ancestor ? this.versionHere(ref, ancestor.revision) : null,
      server: this.versionHere(ref, record.server.revision),
      incoming: kept === undefined ? held : { data: kept },
      result,
      sharedVia: { shareId },
    };
    const source = { userId: trip.ownerId, entityId: item.entityId, revision: 1, asOf: item.asOf };
    this.add({ entityType: 'conflict', entityId, data, source });
    return entityId;
  }

  /**
   * The mirror's latest version that is no newer than one of the owner's. An op that takes it as
   * its base may meet a conflict, but never overwrites what its device has not seen.
   */
  private versionHere(ref: EntityRef, ownersRevision: number): LoggedVersion {
    const { state } = this.context;
    const { entityId } = ref;
    const held = state.entity(ref);
    const latest = held?.revision ?? 0;
    const written = this.writes.get(entityKey(ref))?.source?.revision ?? Infinity;
    if (written <= ownersRevision) return { entityId, revision: latest + 1 };
    const oldest = Math.max(1, latest - VERSIONS_SEARCHED);
    for (let revision = latest; held?.source && revision >= oldest; revision--) {
      if (sourceRevision(state, held, revision) <= ownersRevision) return { entityId, revision };
    }
    return { entityId, revision: 0 };
  }
}
