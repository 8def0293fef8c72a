import type { JsonObject } from '../../../domain/json/json-value.js';
import type { EntityRef } from '../../../domain/log/event.js';
import { deviceMessages } from '../../../domain/messages/en/device.js';
import type { RecoveredDrafts } from '../api/client.js';
import type { QueuedOp, SetAside, SetAsideOp } from '../api/sync.js';
import type { Readable } from '../api/watchable.js';
import { fail } from '../client-error.js';
import { contentOf, newOp } from '../queue/enqueue.js';
import { requeue } from '../queue/requeue.js';
import { readFields, readId, readPolicy, validVersion } from '../queue/validate-save.js';
import { QUEUE, type Sql } from '../store/local-database.js';
import { FAILED, putOp, removeOps, selectOps, seqAt } from '../store/op-rows.js';
import { withDependents, type LocalOp } from '../store/op-rows.js';
import type { Context } from './context.js';
import { noteOwnWrite } from './own-writes.js';
import { exportText, isOwnWork } from './transfer.js';

export function queueView(context: Context): Readable<readonly QueuedOp[]> {
  return context.readable<QueuedOp[]>([QUEUE], [], async (sql, { userId }) =>
    (await selectOps(sql, userId, "state <> 'applied'")).map((op) => ({
      opId: op.opId,
      opType: op.opType,
      entityType: op.entityType,
      entityId: op.entityId,
      state: op.state,
      payload: op.payload,
      createdAt: op.createdAt,
      attemptCount: op.attemptCount,
      nextRetryAt: op.nextRetryAt,
      lastError: op.lastError,
      dependsOnOpId: op.dependsOnOpId,
      deviceId: op.deviceId,
      userId,
    })),
  );
}

interface Refused {
  readonly op: LocalOp;
  /** The op and those blocked behind it. */
  readonly chain: readonly LocalOp[];
  readonly data: JsonObject | null;
}

async function allRefused(sql: Sql, userId: string): Promise<Refused[]> {
  const failed = await selectOps(sql, userId, FAILED);
  return failed
    .filter(({ state }) => state === 'rejected')
    .map((op) => {
      const chain = withDependents(failed, op);
      return { op, chain, data: chain.filter(({ after }) => after).pop()?.after ?? null };
    });
}

async function findRefused(sql: Sql, userId: string, opId: string): Promise<Refused> {
  const found = (await allRefused(sql, userId)).find(({ op }) => op.opId === readId(opId));
  return found ?? fail('NOT_FOUND', deviceMessages.notSetAside(), 'opId');
}

export function setAsideView(context: Context): SetAside {
  return {
    ...context.readable<SetAsideOp[]>([QUEUE], [], async (sql, { userId }) =>
      (await allRefused(sql, userId)).map(({ op, chain, data }) => ({
        opId: op.opId,
        opType: op.opType,
        entityType: op.entityType,
        entityId: op.entityId,
        error: op.lastError as SetAsideOp['error'],
        data,
        blockedOps: chain.length - 1,
      })),
    ),
    retry: (opId, options) =>
      context.change(async (tx, workspace) => {
        const { op } = await findRefused(tx, workspace.userId, opId);
        await requeue(tx, workspace, op, readPolicy(options?.onConflict));
      }),
    edit: (opId, fields) =>
      context.change(async (tx, workspace) => {
        const { op, chain, data } = await findRefused(tx, workspace.userId, opId);
        const type = workspace.registry.get(op.entityType);
        if (data === null || type === undefined || type.serverWritten) {
          fail('UNSUPPORTED_OP', deviceMessages.nothingToEdit());
        }
        const { before, dependsOnOpId, origin, onConflict } = op;
        const edited = newOp(workspace, op, {
          ...contentOf(before, validVersion(type, data, readFields(fields))),
          ...{ before, dependsOnOpId, origin, onConflict },
          seq: await seqAt(tx, workspace.userId, 'back'),
          draftRevision: Math.max(...chain.map(({ draftRevision }) => draftRevision)) + 1,
        });
        await removeOps(tx, chain);
        await putOp(tx, edited);
        tx.onCommit.push(() => noteOwnWrite(workspace, op, { before: data, after: edited.after }));
      }),
    async export(opId) {
      const { userId, clock, registry } = await context.workspace();
      const { op, chain, data } = await context.read((sql) => findRefused(sql, userId, opId));
      const found = registry.get(op.entityType)?.serverWritten ? [] : [{ ...op, data }];
      return exportText(
        found,
        chain.filter((each) => isOwnWork(registry, each)),
        clock.now(),
      );
    },
    discard: (opId) =>
      context.change(async (tx, workspace) => {
        const { op, chain, data } = await findRefused(tx, workspace.userId, opId);
        await removeOps(tx, chain);
        tx.onCommit.push(() => noteOwnWrite(workspace, op, { before: data, after: op.before }));
      }),
  };
}

export function recoveredDraftsView(context: Context): RecoveredDrafts {
  const crashed = "user_id = ? AND run = 'crashed'";
  return {
    ...context.readable<EntityRef[]>([QUEUE], [], (sql, { userId }) =>
      sql.query<EntityRef>(
        `SELECT entity_type AS entityType, entity_id AS entityId FROM ops
        WHERE ${crashed} AND state <> 'applied' GROUP BY 1, 2 ORDER BY min(seq)`,
        [userId],
      ),
    ),
    dismiss: () =>
      context.change(async (tx, { userId }) => {
        await tx.query(`UPDATE ops SET run = 'ended' WHERE ${crashed}`, [userId]);
        tx.topics.add(QUEUE);
      }),
  };
}
