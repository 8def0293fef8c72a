import { withoutField, type JsonObject } from '../../../domain/json/json-value.js';
import { entityMessages } from '../../../domain/messages/en/entity.js';
import { fieldMessages } from '../../../domain/messages/en/field.js';
import { CHOICES, conflictType } from '../../../domain/sync/conflict-type.js';
import type { Choice, Conflict } from '../../../domain/sync/conflict-type.js';
import { diffVersions } from '../../../domain/sync/conflict-versions.js';
import { formatTime } from '../../../domain/sync/field-schemas.js';
import type { Workspace } from '../account/workspace.js';
import type { ConflictDetails, Conflicts } from '../api/client.js';
import { fail } from '../client-error.js';
import { requireShape } from '../http/answers.js';
import { currentBase, newOp } from '../queue/enqueue.js';
import { readId } from '../queue/validate-save.js';
import type { Sql } from '../store/local-database.js';
import { readEntity, type LocalEntity } from '../store/local-view.js';
import { hasFailed, putOp, removeOps, seqAt } from '../store/op-rows.js';
import type { Context } from './context.js';
import { readCollection } from './read-collection.js';

async function find(sql: Sql, workspace: Workspace, id: string): Promise<LocalEntity> {
  const ref = { entityType: conflictType.name, entityId: readId(id) };
  const entity = await readEntity(sql, workspace, ref);
  return entity.data
    ? entity
    : fail('ENTITY_NOT_FOUND', entityMessages.notFound({ entityType: 'conflict' }), 'id');
}

/** The record as it will be. The entities themselves change when the server has decided. */
function decided(conflict: Conflict, choice: Choice, now: number): JsonObject {
  if (choice !== 'undo') {
    if (conflict.decision) fail('CONFLICT_STATE', entityMessages.conflictResolved());
    return {
      ...conflict,
      status: 'resolved',
      decision: { choice, at: formatTime(now), wrote: [] },
    };
  }
  if (!conflict.decision) fail('CONFLICT_STATE', entityMessages.conflictOpen());
  return { ...withoutField(conflict, 'decision'), status: conflict.copyId ? 'open' : 'automatic' };
}

async function localDetails(sql: Sql, workspace: Workspace, id: string): Promise<ConflictDetails> {
  const conflict = (await find(sql, workspace, id)).data as Conflict;
  const { entityType, entityId, copyId } = conflict;
  const server = (await readEntity(sql, workspace, conflict)).data;
  const copy = copyId && (await readEntity(sql, workspace, { entityType, entityId: copyId })).data;
  const kept = 'data' in conflict.incoming ? conflict.incoming.data : null;
  const incoming = copy && copy.conflictOf === entityId ? withoutField(copy, 'conflictOf') : copy;
  const versions = { ancestor: null, server, incoming: incoming || kept, result: server };
  return { versions, diff: diffVersions(versions) };
}

export function createConflicts(context: Context): Conflicts {
  return {
    ...readCollection<Conflict>(context, conflictType.name),
    resolve: (id, choice = 'keepBoth') =>
      context.change(async (tx, workspace) => {
        if (!CHOICES.includes(choice)) {
          fail(
            'INVALID_OP',
            fieldMessages.oneOf({ path: 'choice', words: CHOICES.join(', ') }),
            'choice',
          );
        }
        await removeOps(tx, (await find(tx, workspace, id)).ops.filter(hasFailed));
        const entity = await find(tx, workspace, id);
        const conflict = entity.data as Conflict;
        if (conflict.decision?.choice === choice) return;
        const after = decided(conflict, choice, workspace.clock.now());
        tx.onCommit.push(() => workspace.hooks.tell('conflict_resolved', { choice }));
        const { draft } = entity;
        const takenBack = draft?.state === 'queued' && draft.payload?.choice !== 'undo';
        if (takenBack) return removeOps(tx, [draft]);
        const op = newOp(workspace, entity, {
          opType: 'RESOLVE_CONFLICT',
          payload: { choice },
          after,
          ...currentBase(entity),
          origin: undefined,
          seq: await seqAt(tx, workspace.userId, 'back'),
          draftRevision: (draft?.draftRevision ?? 0) + 1,
        });
        await putOp(tx, op);
      }),
    async details(id) {
      const workspace = await context.workspace();
      const local = await context.read((sql) => localDetails(sql, workspace, id));
      if (context.engine.status.getSnapshot().connectivity === 'offline') return local;
      try {
        const answer = await workspace.session.send({ path: `/v1/conflicts/${readId(id)}` });
        const { versions, diff } = requireShape(answer, { versions: 'object', diff: 'object' });
        return { versions, diff } as unknown as ConflictDetails;
      } catch {
        return local;
      }
    },
  };
}
