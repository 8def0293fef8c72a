import { isJsonObject, jsonEqual, type JsonObject } from '../../../domain/json/json-value.js';
import { entityKey, type EntityRef } from '../../../domain/log/event.js';
import { isAction } from '../../../domain/sync/action.js';
import { conflictType, type Conflict } from '../../../domain/sync/conflict-type.js';
import { derivedId } from '../../../domain/sync/derived-id.js';
import type { Registry } from '../../../domain/sync/entity-type.js';
import type { Origin, RecoverPayload } from '../../../domain/sync/recovery.js';
import { newOp, NO_BASE, type Author } from '../queue/enqueue.js';
import type { EntityRow } from '../store/entity-rows.js';
import type { Transaction } from '../store/local-database.js';
import { isActionOp, putOp, removeOps, seqAt, type LocalOp } from '../store/op-rows.js';

export interface Holdings {
  /** What the device had from the log before the reset. */
  readonly rows: readonly EntityRow[];
  readonly ops: readonly LocalOp[];
  /** What the log has now. */
  readonly server: readonly EntityRow[];
}

/** Queues a RECOVER for each version that the log may have lost, and rebases the ops on them. */
export async function queueRecovery(
  tx: Transaction,
  author: Author,
  holdings: Holdings,
): Promise<void> {
  const plan = new RecoveryPlan(author, holdings);
  await removeOps(tx, holdings.ops);
  const queue = [...plan.recoveries(), ...plan.rebased];
  let seq = (await seqAt(tx, author.userId, 'front')) - queue.length;
  for (const op of queue) await putOp(tx, { ...op, seq: ++seq });
}

class RecoveryPlan {
  readonly rebased: LocalOp[];
  private readonly added = new Map<string, LocalOp>();
  private readonly held: Map<string, EntityRow>;
  private readonly server: Map<string, EntityRow>;
  private readonly queued: Set<string | null>;
  /** Both logs have the event at this oplog id, and so every event before it. */
  private readonly sharedThrough: number;

  constructor(
    private readonly author: Author,
    { rows, ops, server }: Holdings,
  ) {
    this.held = new Map(rows.map((row) => [entityKey(row), row]));
    this.server = new Map(server.map((row) => [entityKey(row), row]));
    this.sharedThrough = rows
      .filter((row) => this.server.get(entityKey(row))?.origin.eventId === row.origin.eventId)
      .reduce((most, { origin }) => Math.max(most, origin.oplogId), 0);
    this.queued = new Set(ops.map(({ opId }) => opId));
    this.rebased = ops.map((op) => this.rebase(op));

    const drafted = new Set(ops.filter((op) => op.draftRevision > 0).map(entityKey));
    for (const row of rows) {
      if (row.origin.oplogId <= this.sharedThrough) continue;
      if (row.entityType === conflictType.name) this.recoverLoser(row);
      else this.recover(row, row.origin, row.data, drafted.has(entityKey(row)) ? 0 : 1);
    }
  }

  /** In an order that the rules accept, and within that in the order of the lost log. */
  recoveries(): LocalOp[] {
    const placed = (op: LocalOp): number =>
      (op.payload as RecoverPayload).place?.oplogId ?? Number.MAX_SAFE_INTEGER;
    const phase = (op: LocalOp): number => phaseOf(this.author.registry, op);
    const sorted = [...this.added.values()].sort((a, b) => placed(a) - placed(b));
    // An entity's own versions stay in order, so a later one never runs in an earlier phase.
    const reached = new Map<string, number>();
    const phases = new Map<LocalOp, number>();
    for (const op of sorted) {
      const own = Math.max(phase(op), reached.get(entityKey(op)) ?? 0);
      reached.set(entityKey(op), own);
      phases.set(op, own);
    }
    return PHASES.flatMap((number) => sorted.filter((op) => phases.get(op) === number));
  }

  /**
   * Each op keeps its id, since the log may still have it. Only its base changes: a revision that
   * may be lost gives way to a dependency on the RECOVER of that version.
   */
  private rebase(old: LocalOp): LocalOp {
    const op: LocalOp = old.state === 'applied' ? { ...old, state: 'sent', oplogId: null } : old;
    if (op.opType === 'RECOVER' || isActionOp(op) || this.queued.has(op.dependsOnOpId)) return op;
    const row = this.held.get(entityKey(op));
    const shown = op.dependsOnOpId !== null && jsonEqual(row?.data, op.before);
    const origin = shown ? row?.origin : op.origin;
    if (origin === undefined) return op;
    const current = this.server.get(entityKey(op))?.origin;
    if (origin.oplogId <= this.sharedThrough || origin.eventId === current?.eventId) {
      return { ...op, dependsOnOpId: null, origin };
    }
    const dependsOnOpId = this.recover(op, origin, op.before, 0);
    return { ...op, dependsOnOpId, origin: undefined };
  }

  private recover(
    ref: EntityRef,
    { eventId, oplogId, revision, recordedAt }: Origin,
    data: JsonObject | null,
    draftRevision: number,
  ): string | null {
    const payload = { eventId, data, place: { oplogId, revision, recordedAt } };
    return this.add(ref, payload, draftRevision);
  }

  /** A lost `conflict` entity may hold the only copy of the version that lost. */
  private recoverLoser(row: EntityRow): void {
    if (row.data === null || this.server.has(entityKey(row))) return;
    const { entityType, entityId, incoming } = row.data as Conflict;
    if (!('data' in incoming) || !isJsonObject(incoming.data)) return;
    const payload = { eventId: row.entityId, data: incoming.data, superseded: true } as const;
    // After an adoption, an entity that is one for each user has the new user's id.
    const single = this.author.registry.get(entityType)?.defaults !== undefined;
    this.add({ entityType, entityId: single ? this.author.userId : entityId }, payload, 0);
  }

  /** Every device makes the same op id, so the second one to send it gets a replay. */
  private add(ref: EntityRef, payload: RecoverPayload, draftRevision: number): string | null {
    const type = this.author.registry.get(ref.entityType);
    if (type?.serverWritten && !isAction(type, 'RECOVER')) return null;
    const opId = derivedId(`recover/${entityKey(ref)}/${payload.eventId}`);
    if (this.queued.has(opId) || this.added.has(opId)) return opId;
    const content = { opType: 'RECOVER', payload, after: payload.data } as const;
    const rest = { ...content, ...NO_BASE, opId, seq: 0, draftRevision, run: 'ended' } as const;
    this.added.set(opId, newOp(this.author, ref, rest));
    return opId;
  }
}

const PHASES = [0, 1, 2, 3, 4];

/**
 * Deletions go first, to make room under caps. What others use comes before them and is deleted
 * after them. Versions that had lost come last, once their entities are back.
 */
function phaseOf(registry: Registry, { entityType, after, payload }: LocalOp): number {
  if (payload?.superseded === true) return 4;
  const used = [...registry.values()].some(({ references = [] }) =>
    references.some(({ kind, to }) => kind !== 'parent' && to === entityType),
  );
  if (after === null) return used ? 3 : 0;
  return used ? 1 : 2;
}
