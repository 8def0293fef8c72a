import type { EventLog, FeedEvent } from '../../infra/event-log/event-log.js';
import { isFull } from '../../infra/event-log/page-bounds.js';
import { BULK_PAGE } from '../../infra/event-log/read-stream.js';
import { sealedAmong } from '../../infra/identity/erasure-ledger.js';
import { describeError, type Logger } from '../../infra/logger.js';
import type { Database, Sql } from '../../infra/postgres/database.js';
import { isLockTimeout, isMissingTable } from '../../infra/postgres/postgres-errors.js';
import type { Job } from '../../infra/worker-loop.js';
import { BatchApplier } from './apply-batch.js';
import { advanceCheckpoint, lockCheckpoint, markFilled, type Checkpoint } from './checkpoints.js';
import { FeedFollower } from './feed-follower.js';
import {
  installProjection,
  slotsOf,
  switchIfAbandoned,
  switchToRebuilt,
  tablesOf,
  takeOverVersion,
} from './projection-tables.js';
import { jobName, streamsTable, type Projection, type Slot } from './projection.js';
import { marksWithStatus, writeMarks, type StreamMark } from './stream-marks.js';

const REPAIR_CHECK_MS = 400;
/** Readers wait for repairs, so they get this long between two pages of the feed. */
const REPAIR_TURN_MS = 200;
/** Every reader queues behind a switch that waits for its locks, so it does not ask often. */
const SWITCH_RETRY_MS = 2_000;

/** Keeps one projection's live tables current, and fills and switches in a rebuild beside them. */
export class ProjectionJob implements Job {
  readonly name: string;
  readonly gatherMs = 20;
  private readonly applier: BatchApplier;
  private readonly feeds: Record<Slot, FeedFollower>;
  private nextRepairCheck = 0;
  private nextSwitch = 0;
  /** The generation of the last rebuild during which a failure of the live slot was logged. */
  private warnedDuring: string | undefined;

  constructor(
    private readonly projection: Projection,
    private readonly database: Database,
    private readonly log: EventLog,
    private readonly logger: Logger,
  ) {
    this.name = jobName(projection);
    this.applier = new BatchApplier(database, projection, logger);
    this.feeds = { live: FeedFollower.sharing(log), rebuild: new FeedFollower(log) };
  }

  async step(stopping?: AbortSignal): Promise<boolean> {
    try {
      return await this.advanceSlots(stopping);
    } catch (error) {
      if (isMissingTable(error)) await installProjection(this.database, this.projection);
      throw error;
    }
  }

  private async advanceSlots(stopping?: AbortSignal): Promise<boolean> {
    const { projection, database } = this;
    const { live, rebuild } = await slotsOf(database, projection);
    if (live === undefined) {
      await installProjection(database, projection);
      return true;
    }
    if (live.paused) return false;

    // During a deploy, each slot is left to the nodes that run its version.
    const rebuilding = rebuild?.version === projection.version;
    if (!rebuilding && live.version !== projection.version) {
      await takeOverVersion(database, projection);
      return false;
    }
    if (!rebuilding) return this.keepCurrent(live, stopping);
    const more =
      live.version === projection.version &&
      (await this.keepCurrent(live, stopping).catch((error: unknown) => {
        if (isMissingTable(error) || stopping?.aborted) throw error;
        this.tolerate(error, rebuild);
        return false;
      }));

    const applied = await this.advance(rebuild, stopping);
    if (isFull(applied, BULK_PAGE) || (await this.repair(rebuild.slot))) {
      if (live.version !== projection.version)
        await this.trySwitch(() => switchIfAbandoned(database, projection));
      return true;
    }
    // The live checkpoint was read before the feed was, so an empty page leaves nothing up to it.
    const passed = applied.length === 0 ? live.position : undefined;
    return (
      (await this.trySwitch(() => switchToRebuilt(database, projection, rebuild, passed))) || more
    );
  }

  /**
   * False while a long reader, such as a dump, holds the live tables. That is no failure: the
   * worker's backoff would leave them behind for longer than a read waits.
   */
  private async trySwitch(change: () => Promise<void>): Promise<boolean> {
    if (performance.now() < this.nextSwitch) return false;
    try {
      await change();
      return true;
    } catch (error) {
      if (!isLockTimeout(error)) throw error;
      this.logger.info({ job: this.name }, 'live tables in use; switching later');
      this.nextSwitch = performance.now() + SWITCH_RETRY_MS;
      return false;
    }
  }

  /** True if more is waiting. */
  private async keepCurrent(live: Checkpoint, stopping?: AbortSignal): Promise<boolean> {
    const more = isFull(await this.advance(live, stopping), BULK_PAGE);
    if (!more && live.expected !== null) await markFilled(this.database, live);
    if (performance.now() < this.nextRepairCheck) return more;
    const turnEnds = performance.now() + REPAIR_TURN_MS;
    while (await this.repair(live.slot)) if (performance.now() >= turnEnds) return true;
    this.nextRepairCheck = performance.now() + REPAIR_CHECK_MS;
    return more;
  }

  /** A rebuild is the cure for a live slot that fails, so it goes on regardless. */
  private tolerate(error: unknown, { generation }: Checkpoint): void {
    if (this.warnedDuring === generation) return;
    this.warnedDuring = generation;
    this.logger.warn({ job: this.name, ...describeError(error) }, 'live tables failed; rebuilding');
  }

  /** Applies the next page of the feed, and gives its events. */
  private async advance(
    checkpoint: Checkpoint,
    stopping?: AbortSignal,
  ): Promise<readonly FeedEvent[]> {
    const { slot, position } = checkpoint;
    const records = await this.feeds[slot].after(position, stopping);
    if (records.length === 0) return records;
    await this.applier.apply({
      slot,
      records,
      claim: (sql) => advanceCheckpoint(sql, checkpoint, records),
    });
    return records;
  }

  /** Reads one page of a stream that the feed has left behind. False if there is no such stream. */
  private async repair(slot: Checkpoint['slot']): Promise<boolean> {
    const table = streamsTable(this.projection.name, slot);
    const [mark] = await marksWithStatus(this.database, table, 'behind', 1);
    if (mark === undefined) return false;
    const checkpoint = (await slotsOf(this.database, this.projection))[slot];
    if (checkpoint?.version !== this.projection.version || checkpoint.paused) return false;

    const { streamId } = mark;
    const page = await this.log.read(streamId, mark.oplogId, BULK_PAGE);
    const first = page[0]?.oplogId;
    await this.applier.apply({
      slot,
      records: page.map((record) => ({ ...record, streamId })),
      claim: async (sql) => {
        if (!(await lockCheckpoint(sql, checkpoint))) return false;
        if ((await sealedAmong(sql, [streamId])).size > 0) await this.forget(sql, slot, mark);
        else if (first === undefined) await this.markCaughtUp(sql, table, mark);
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
    await this.forget(sql, slot, mark);
    const table = streamsTable(this.projection.name, slot);
    await writeMarks(sql, table, [{ ...mark, oplogId: first - 1 }]);
  }

  private async forget(sql: Sql, slot: Slot, { streamId }: StreamMark): Promise<void> {
    for (const table of tablesOf(this.projection, slot)) {
      await sql.rows({ text: `DELETE FROM ${table} WHERE stream_id = $1`, values: [streamId] });
    }
  }
}
