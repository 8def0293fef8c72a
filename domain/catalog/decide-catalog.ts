import type { Flow } from '../library/flow.js';
import type { SyncEvent } from '../log/event.js';
import { catalogMessages } from '../messages/en/catalog.js';
import { buildOpEvent } from '../sync/build-event.js';
import { decideDelete, decideUpsert } from '../sync/decide-edit.js';
import {
  decideAtomicPush,
  decideOp,
  encoded,
  type DecidedEvent,
  type PushContext,
} from '../sync/decide-push.js';
import type { Registry } from '../sync/entity-type.js';
import { baseOf, rejectStale } from '../sync/op-base.js';
import { reject, Rejection, type OpResult } from '../sync/op.js';
import type { ParsedOp } from '../sync/parse-op.js';
import { CATALOG_REGISTRY } from './catalog-op.js';

export interface CatalogResult extends OpResult {
  /** The catalog already was as the op asks, so no event was appended. */
  readonly unchanged?: true;
}

export interface DecidedChange {
  readonly result: CatalogResult;
  readonly event?: DecidedEvent;
}

export interface DecidedBatch {
  readonly results: CatalogResult[];
  readonly events: DecidedEvent[];
}

/** Decides all of an admin's ops or none. A dry run gives the same results, and no events. */
export function decideCatalogBatch(
  context: PushContext,
  ops: readonly ParsedOp[],
  { dryRun = false } = {},
): DecidedBatch {
  const stored = context.state.head.oplogId;
  const decided = decideAtomicPush(context, ops, (_, parsed) =>
    parsed.ok && context.state.receipt(parsed.op.opId) !== undefined
      ? decideOp(context, parsed)
      : decideChange(context, parsed),
  );
  if (!dryRun) return decided;
  const results = decided.results.map((result) =>
    (result.oplogId ?? 0) > stored ? { ...result, oplogId: undefined } : result,
  );
  return { results, events: [] };
}

/** Decides an op that is new, against the current revision: it never makes a conflict. */
export function decideChange(
  outer: PushContext,
  parsed: ParsedOp,
  registry: Registry = CATALOG_REGISTRY,
): DecidedChange {
  if (!parsed.ok) return { result: { opId: parsed.opId, status: 'rejected', error: parsed.error } };
  const context = { ...outer, registry };
  const { state } = context;
  const revision = state.entity(parsed.op)?.revision ?? 0;
  const op = { ...parsed.op, baseRevision: parsed.op.baseRevision ?? revision };
  const { opId } = op;
  try {
    if (op.baseRevision !== revision) rejectStale(baseOf(op, state));
    const decision = (op.opType === 'DELETE' ? decideDelete : decideUpsert)(context, op);
    if (decision.writes.length === 0) {
      return { result: { opId, status: 'applied', revision, unchanged: true } };
    }
    const oplogId = state.head.oplogId + 1;
    const built = buildOpEvent(context, oplogId, { ...parsed, op }, decision);
    refuseRevival(built.event);
    return { result: { opId, ...built.receipt.outcome, oplogId }, event: encoded(built) };
  } catch (error) {
    if (!(error instanceof Rejection)) throw error;
    return { result: { opId, status: 'rejected', revision: error.revision, error: error.error } };
  }
}

/** A user's flow brings a deleted move back. Here that would undo an admin's deletion unasked. */
function refuseRevival({ changes: [flow, revived] }: SyncEvent): void {
  if (flow === undefined || revived === undefined) return;
  const at = (flow.data as Flow).nodes.findIndex(({ moveId }) => moveId === revived.entityId);
  const message = catalogMessages.moveDeleted({ moveId: revived.entityId });
  reject('REFERENCE_MISSING', message, `payload.nodes[${at}].moveId`);
}
