import { StreamErasedError } from '../../domain/log/erasure.js';
import type { EventLog } from '../../infra/event-log/event-log.js';
import { isErased } from '../../infra/identity/erasure-ledger.js';
import { LOCKS } from '../../infra/postgres/advisory-locks.js';
import type { Database, Sql } from '../../infra/postgres/database.js';
import { CHECKPOINTS } from './checkpoints.js';
import { OtherVersionError, SCHEMAS, streamsTable, type Projection } from './projection.js';
import { SCRATCH, ScratchTables, type ReplayFailure } from './scratch-tables.js';
import { emptyMark, writeMarks } from './stream-marks.js';

export interface StreamRebuilt {
  readonly oplogId: number;
  /** With one, the live rows were left as they were. */
  readonly failure?: ReplayFailure;
}

/**
 * Replaces one stream's live rows in one transaction. The stream is replayed aside first, so that
 * other users' events wait only while the rows are copied.
 */
export function rebuildStream(
  database: Database,
  log: EventLog,
  projection: Projection,
  streamId: string,
): Promise<StreamRebuilt> {
  return database.transaction((sql) =>
    ScratchTables.during(sql, log, projection, async (scratch) => {
      await scratch.replay([{ streamId, ...(await log.head(streamId)) }]);
      await holdLiveSlot(sql, projection);
      // After the lock: an erasure seals the stream, and then waits for whoever holds it.
      if (await isErased(sql, streamId)) throw new StreamErasedError(streamId);
      // The live rows may have moved on meanwhile, and a watermark must not go back.
      await scratch.replay([{ streamId, ...(await log.head(streamId)) }]);
      const head = scratch.headOf(streamId);
      const failure = scratch.failures.get(streamId);
      if (failure !== undefined) return { oplogId: head.oplogId, failure };

      for (const table of projection.tables) {
        const live = `${SCHEMAS.live}.${table}`;
        const indexed = projection.indexedWhere?.[table] ?? 'true';
        const text = `DELETE FROM ${live} WHERE stream_id = $1 AND ${indexed}`;
        await sql.rows({ text, values: [streamId] });
        await sql.rows({ text: `INSERT INTO ${live} SELECT * FROM ${SCRATCH}.${table}` });
      }
      const mark = { ...emptyMark(streamId), ...head };
      await writeMarks(sql, streamsTable(projection.name, 'live'), [mark]);
      return { oplogId: head.oplogId };
    }),
  );
}

/** Makes this transaction the only writer of the live tables, and keeps a switch away. */
async function holdLiveSlot(sql: Sql, { name, version }: Projection): Promise<void> {
  await sql.rows({ text: `SELECT pg_advisory_xact_lock_shared(${LOCKS.readModelTables}, 0)` });
  const [live] = await sql.rows<{ version: number }>({
    text: `SELECT version FROM ${CHECKPOINTS} WHERE name = $1 AND slot = 'live' FOR UPDATE`,
    values: [name],
  });
  if (live?.version !== version) throw new OtherVersionError();
}
