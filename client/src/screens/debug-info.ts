import { MIGRATIONS } from '../store/schema.js';
import { readRecord } from '../store/stream-record.js';
import type { Context } from './context.js';
import { storageUse } from './storage.js';

/** Built from counts, codes and ids alone. A message is left out, since it can quote content. */
export function debugInfo(context: Context): Promise<string> {
  return context.read(async (sql, workspace) => {
    const userId = workspace?.userId ?? '';
    const { lastError, blockingErrors, ...status } = context.engine.status.getSnapshot();
    const { position, epoch, seen, resync } = await readRecord(sql, userId);
    const { pinned, ...storage } = await storageUse(sql, workspace);
    const info = {
      schemaVersion: MIGRATIONS.length,
      account: context.accounts.state.getSnapshot().kind,
      userId: workspace?.userId,
      deviceId: workspace?.deviceId,
      now: context.device.clock.now(),
      ...status,
      lastError: lastError?.code,
      blockingErrors: blockingErrors.map(({ code }) => code),
      settings: context.engine.settings,
      log: { position, head: seen?.oplogId, resets: epoch, resync: resync?.kind },
      storage: { ...storage, pinned: pinned.length },
      entities: await sql.query(
        `SELECT entity_type AS type, count(data_json) AS live, count(*) - count(data_json) AS deleted
        FROM entities WHERE owner = ? GROUP BY 1`,
        [userId],
      ),
      queue: await sql.query(
        `SELECT state, op_type AS opType, entity_type AS type, last_error_code AS code,
          count(*) AS count, max(attempt_count) AS attempts, min(created_at) AS oldest
        FROM ops WHERE user_id = ? GROUP BY 1, 2, 3, 4`,
        [userId],
      ),
    };
    return JSON.stringify(info);
  });
}
