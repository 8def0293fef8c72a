import type { EventLog } from '../../infra/event-log/event-log.js';
import { isFull } from '../../infra/event-log/page-bounds.js';
import { BULK_PAGE } from '../../infra/event-log/read-stream.js';
import type { Logger } from '../../infra/logger.js';
import type { Database, Sql } from '../../infra/postgres/database.js';
import { isMissingTable } from '../../infra/postgres/postgres-errors.js';
import type { Job } from '../../infra/worker-loop.js';
import { BatchApplier } from './apply-batch.js';
import { advanceCheckpoint, lockCheckpoint, type Checkpoint } from './checkpoints.js';
import {
  installProjection,
  slotsOf,
  switchToRebuilt,
  tablesOf,
  takeOverVersion,
} from './projection-tables.js';
import { jobName, streamsTable, type Projection } from './projection.js';
import { marksWithStatus, writeMarks, type StreamMark } from './stream-marks.js';

const REPAIR_CHECK_MS = 400;

/** Keeps one projection's live tables current, and fills and switches in a rebuild beside them. */
export class ProjectionJob implements Job {
  readonly name: string;
  readonly gatherMs = 20;
  private readonly applier: BatchApplier;
  private nextRepairCheck = 0;

  constructor(
    private readonly projection: Projection,
    private readonly database: Database,
    private readonly log: EventLog,
    logger: Logger,
  ) {
    this.name = jobName(projection);
    this.applier = new BatchApplier(database, projection, logger);
  }

  async step(): Promise<boolean> {
    try {
      return await this.advanceSlots();
    } catch (error) {
      if (isMissingTable(error)) await installProjection(this.database, this.projection);
      throw error;
    }
  }

  private async advanceSlots(): Promise<boolean> {
    const { projection, database } = this;
    const { live, rebuild } = await slotsOf(database, projection);
    if (live === undefined) {
      await installProjection(database, projection);
      return true;
    }

    // During a deploy, each slot is left to the nodes that run its version.
    const rebuilding = rebuild?.version === projection.version;
    if (!rebuilding && live.version !== projection.version) {
      await takeOverVersion(database, projection);
      return false;
    }
    let more = false;
    if (live.version === projection.version) {
      more = await this.advance(live);
      if (performance.now() >= this.nextRepairCheck) {
        if (await this.repair(live.slot)) more = true;
        else this.nextRepairCheck = performance.now() + REPAIR_CHECK_MS;
      }
    }
    if (!rebuilding) return more;
    if ((await this.advance(rebuild)) || (await this.repair(rebuild.slot))) return true;
    await switchToRebuilt(database, projection);
    return true;
  }

  /** Applies the next page of the feed. True if more is waiting. */
  private async advance(checkpoint: Checkpoint): Promise<boolean> {
    const page = await this.log.readFeed(checkpoint.position, BULK_PAGE);
    if (page.position === checkpoint.position) return false;
    await this.applier.apply({
      slot: checkpoint.slot,
      records: page.events,
      claim: (sql) => advanceCheckpoint(sql, checkpoint, page),
    });
    return isFull(page.events, BULK_PAGE);
  }

  /** Reads one page of a stream that the feed has left behind. False if there is no such stream. */
  private async repair(slot: Checkpoint['slot']): Promise<boolean> {
    const table = streamsTable(this.projection.name, slot);
    const [mark] = await marksWithStatus(this.database, table, 'behind', 1);
    if (mark === undefined) return false;
    const checkpoint = (await slotsOf(this.database, this.projection))[slot];
    if (checkpoint === undefined) return false;

    const { streamId } = mark;
    const page = await this.log.read(streamId, mark.oplogId, BULK_PAGE);
    const first = page[0]?.oplogId;
    await this.applier.apply({
      slot,
      records: page.map((record) => ({ ...record, streamId })),
      claim: async (sql) => {
        if (!(await lockCheckpoint(sql, checkpoint))) return false;
        if (first === undefined) await this.markCaughtUp(sql, table, mark);
        else if (first === 1 || first > mark.oplogId + 1)
          await this.restart(sql, slot, mark, first);
        return true;
      },
    });
    return true;
  }

  private async markCaughtUp(sql: Sql, table: string, { streamId }: StreamMark): Promise<void> {
    await sql.rows({
      text: `UPDATE ${table} SET status = 'ok' WHERE stream_id = $1 AND status = 'behind'`,
      values: [streamId],
    });
  }

  /** The stream starts at `first`, at its beginning or after an erasure. Older rows must go. */
  private async restart(
    sql: Sql,
    slot: Checkpoint['slot'],
    mark: StreamMark,
    first: number,
  ): Promise<void> {
    for (const table of tablesOf(this.projection, slot)) {
      await sql.rows({
        text: `DELETE FROM ${table} WHERE stream_id = $1`,
        values: [mark.streamId],
      });
    }
    const table = streamsTable(this.projection.name, slot);
    await writeMarks(sql, table, [{ ...mark, oplogId: first - 1 }]);
  }
}
