import { utf8Length } from '../../../domain/json/utf8-length.js';
import { entityKey, type EntityRef } from '../../../domain/log/event.js';
import { deviceMessages } from '../../../domain/messages/en/device.js';
import { namedIds } from '../../../domain/sync/tags.js';
import { restartReading } from '../account/sealed-work.js';
import { SIGN_IN_REQUIRED } from '../account/session.js';
import type { Workspace } from '../account/workspace.js';
import type { Storage, StorageUse } from '../api/client.js';
import { ClientError, fail } from '../client-error.js';
import { OF_ENTITY, selectRows } from '../store/entity-rows.js';
import { EVERYTHING, QUEUE, type Sql, type Transaction } from '../store/local-database.js';
import { readEntities } from '../store/local-view.js';
import { selectOps } from '../store/op-rows.js';
import { CATALOG, readRecord } from '../store/stream-record.js';
import type { Context } from './context.js';

/** The pinned entities, and the keys of those and of all that they name. */
async function pins(
  sql: Sql,
  workspace: Workspace,
): Promise<{ pinned: EntityRef[]; keys: Set<string> }> {
  const pinned: EntityRef[] = [];
  const keys = new Set<string>();
  for (const { name, subset, references = [] } of workspace.registry.values()) {
    if (subset?.pinned === undefined) continue;
    for (const { entityId, data } of await readEntities(sql, workspace, name)) {
      if (data?.[subset.pinned] !== true) continue;
      pinned.push({ entityType: name, entityId });
      keys.add(entityKey({ entityType: name, entityId }));
      for (const reference of references) {
        for (const { id } of namedIds(reference, data)) {
          keys.add(entityKey({ entityType: reference.to, entityId: id }));
        }
      }
    }
  }
  return { pinned, keys };
}

async function bytesOf(sql: Sql, text: string, from: string, owner: string): Promise<number> {
  const [row] = await sql.query<{ bytes: number | null }>(
    `SELECT sum(length(CAST(${text} AS BLOB))) AS bytes FROM ${from} = ?`,
    [owner],
  );
  return row?.bytes ?? 0;
}

export async function storageUse(sql: Sql, workspace: Workspace | undefined): Promise<StorageUse> {
  const cached = (owner: string): Promise<number> =>
    bytesOf(sql, 'data_json', 'entities WHERE owner', owner);
  const catalogBytes = await cached(CATALOG);
  if (!workspace) return { cacheBytes: 0, catalogBytes, queueBytes: 0, pinnedBytes: 0, pinned: [] };
  const { userId } = workspace;
  const { pinned, keys } = await pins(sql, workspace);
  const rows = keys.size === 0 ? [] : await selectRows(sql, userId, 'data_json IS NOT NULL');
  const ops = 'payload_json || after_json || context_json';
  return {
    cacheBytes: await cached(userId),
    catalogBytes,
    queueBytes: await bytesOf(sql, ops, 'ops WHERE user_id', userId),
    pinnedBytes: rows
      .filter((row) => keys.has(entityKey(row)))
      .reduce((sum, { data }) => sum + utf8Length(JSON.stringify(data)), 0),
    pinned,
  };
}

async function clearAccountCache(tx: Transaction, workspace: Workspace): Promise<void> {
  const { userId, registry } = workspace;
  // A restore may be what took the session, and then the cache has the only copy of what it lost.
  if (workspace.expired) throw new ClientError(SIGN_IN_REQUIRED);
  if ((await readRecord(tx, userId)).resync?.kind === 'recovery') {
    fail('RECOVERY_RUNNING', deviceMessages.recoveryRunning());
  }
  const { keys } = await pins(tx, workspace);
  for (const op of await selectOps(tx, userId)) keys.add(entityKey(op));
  for (const row of await selectRows(tx, userId)) {
    // The plan and the settings are small, and gates read them offline.
    if (keys.has(entityKey(row)) || registry.get(row.entityType)?.defaults) continue;
    const key = [userId, row.entityType, row.entityId];
    await tx.query(`DELETE FROM entities WHERE owner = ? AND ${OF_ENTITY}`, key);
  }
  await restartReading(tx, userId);
  tx.topics.add(EVERYTHING);
}

export function createStorage(context: Context): Storage {
  const get = (): Promise<StorageUse> => context.read(storageUse);
  return {
    get,
    watch: () => context.watch([QUEUE, ...context.device.registry.keys()], get),
    async clearCache() {
      await context.ready;
      await context.engine.pausing(async () => {
        const workspace = context.accounts.current;
        await workspace?.write((tx) => clearAccountCache(tx, workspace));
        await context.read((sql) => sql.query('VACUUM'));
      });
    },
  };
}
