import { jsonEqual, type JsonObject } from '../json/json-value.js';
import type { Change, LogEvent, Lineage, Receipt } from '../log/event.js';
import { editTime, serverEditTime } from './decide-edit.js';
import { versionData, type Decision, type DecisionContext, type Write } from './decision.js';
import { formatTime } from './field-schemas.js';
import type { Op } from './op.js';
import { withReferences } from './references.js';
import { placementOf } from './subset.js';

export interface EventDraft {
  readonly oplogId: number;
  readonly type: string;
  readonly opId: string;
  readonly writes: readonly Write[];
  readonly detail?: JsonObject;
}

/** Numbers the writes and records each entity's whole resulting state. */
export function buildEvent(context: DecisionContext, draft: EventDraft): LogEvent {
  const { oplogId, type, opId, detail } = draft;
  const changes: Change[] = [];
  const lineage: Lineage[] = [];
  for (const write of withReferences(context, draft.writes)) {
    const before = context.state.entity(write);
    const { entityType, entityId, data, source, evicted } = write;
    const revision = (before?.revision ?? 0) + 1;
    changes.push({ entityType, entityId, revision, data, ...(evicted && { evicted }) });
    if (!before?.data) {
      lineage.push({ bornAt: oplogId, movedAt: oplogId, source });
      continue;
    }
    const changedType = context.registry.get(entityType);
    const movedFrom = placementOf(changedType, before.data);
    const stays = jsonEqual(movedFrom, placementOf(changedType, data ?? {}));
    const { bornAt, movedAt } = before;
    lineage.push(
      stays ? { bornAt, movedAt, source } : { bornAt, movedAt: oplogId, movedFrom, source },
    );
  }
  const { deviceId, authorId } = context;
  const eventId = context.newId();
  const recordedAt = formatTime(context.now);
  return {
    event: { oplogId, eventId, type, opId, deviceId, authorId, recordedAt, detail, changes },
    meta: { lineage },
  };
}

/** The event of an accepted op, with its receipt and the point from which its chain goes on. */
export function buildOpEvent(
  context: DecisionContext,
  oplogId: number,
  { op, fingerprint }: { op: Op; fingerprint: string },
  decision: Decision,
): LogEvent & { receipt: Receipt } {
  const { writes, outcome, detail, deviceView, deviceDeleted } = decision;
  const { stale, chainRevision, recovery, elsewhere } = decision;
  const draft = { oplogId, type: op.opType, opId: op.opId, writes, detail };
  const { event, meta } = buildEvent(context, draft);
  const after = (entityId: string): Change | undefined =>
    event.changes.find((c) => c.entityType === op.entityType && c.entityId === entityId) ??
    context.state.entity({ entityType: op.entityType, entityId });

  const entityId = outcome.copyId ?? op.entityId;
  const chainEnd = after(entityId);
  const revision = chainRevision ?? chainEnd?.revision ?? 0;
  const behind = revision !== (chainEnd?.revision ?? 0);
  const held = chainEnd && behind ? versionData(context.state, chainEnd, revision) : chainEnd?.data;
  const differs = deviceView !== undefined && !jsonEqual(deviceView, held ?? null);
  const diverged = differs || deviceDeleted !== undefined;
  const link = {
    entityId,
    revision,
    diverged: diverged || undefined,
    stale: (diverged && stale) || undefined,
  };
  const receipt: Receipt = {
    entityType: op.entityType,
    entityId: op.entityId,
    fingerprint,
    outcome: Object.assign({}, outcome, { revision: after(op.entityId)?.revision ?? 0 }),
    link: diverged || behind || entityId !== op.entityId ? link : undefined,
    ...(recovery && { recovery }),
    ...(elsewhere && { elsewhere }),
  };
  const savedAt = op.createdAt === undefined ? undefined : editTime(context, op);
  let editedAt = savedAt;
  if (editedAt !== undefined && differs) {
    // A merged version also holds the other side's edit, and is as new as the later of the two.
    const before = context.state.entity({ entityType: op.entityType, entityId });
    editedAt = Math.max(editedAt, serverEditTime(context, before));
  }
  return {
    event,
    meta: {
      lineage: meta.lineage,
      receipt,
      editedAt,
      savedAt: savedAt === editedAt ? undefined : savedAt,
      deviceView: diverged ? deviceView : undefined,
      deviceDeleted,
    },
    receipt,
  };
}
