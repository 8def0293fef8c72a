import { decodeEvent } from '../../domain/log/event-codec.js';
import { EMPTY_HEAD, headAt, type Head } from '../../domain/log/event-record.js';
import type { EventLog } from '../../infra/event-log/event-log.js';
import { isFull } from '../../infra/event-log/page-bounds.js';
import { BULK_PAGE, streamPages } from '../../infra/event-log/read-stream.js';
import type { Sql } from '../../infra/postgres/database.js';
import { isDatabaseUnavailable, sqlState } from '../../infra/postgres/postgres-errors.js';
import type { StreamRecord } from './decode-once.js';
import type { Projection } from './projection.js';

/** Only one connection sees these tables, and they go with it however it ends. */
export const SCRATCH = 'pg_temp';

export interface ReplayFailure {
  readonly oplogId: number;
  /** Its kind, without the message, which may quote content. */
  readonly error: string;
}

/** A projection's tables for the length of one transaction, into which streams are replayed. */
export class ScratchTables {
  /** Each stream's first event that threw. The stream's later events are left out. */
  readonly failures = new Map<string, ReplayFailure>();
  private readonly heads = new Map<string, Head>();
  private waiting: StreamRecord[] = [];

  private constructor(
    private readonly sql: Sql,
    private readonly log: EventLog,
    private readonly projection: Projection,
  ) {}

  static async during<T>(
    sql: Sql,
    log: EventLog,
    projection: Projection,
    work: (scratch: ScratchTables) => Promise<T>,
  ): Promise<T> {
    await sql.rows({ text: projection.createTables(SCRATCH) });
    const result = await work(new ScratchTables(sql, log, projection));
    const tables = projection.tables.map((table) => `${SCRATCH}.${table}`);
    await sql.rows({ text: `DROP TABLE ${tables.join()}` });
    return result;
  }

  /** The last event of the stream that has been read. */
  headOf(streamId: string): Head {
    return this.heads.get(streamId) ?? EMPTY_HEAD;
  }

  /** Takes each stream on to an oplog id. Short streams share a batch. */
  async replay(targets: readonly { streamId: string; oplogId: number }[]): Promise<void> {
    for (const { streamId, oplogId } of targets) {
      const from = this.headOf(streamId).oplogId;
      for await (const page of streamPages(this.log, streamId, from, oplogId)) {
        for (const record of page) {
          this.waiting.push({ ...record, streamId });
          this.heads.set(streamId, headAt(record));
        }
        if (isFull(this.waiting, BULK_PAGE)) await this.flush();
      }
    }
    await this.flush();
  }

  private async flush(): Promise<void> {
    const records = this.waiting.filter(({ streamId }) => !this.failures.has(streamId));
    this.waiting = [];
    if (records.length === 0 || (await this.attempt(records)) === null) return;
    for (const record of records) {
      const error = this.failures.has(record.streamId) ? null : await this.attempt([record]);
      if (error !== null) this.failures.set(record.streamId, { oplogId: record.oplogId, error });
    }
  }

  private async attempt(records: readonly StreamRecord[]): Promise<string | null> {
    await this.sql.rows({ text: 'SAVEPOINT replay' });
    try {
      const events = records.map((record) => ({
        ...decodeEvent(record),
        streamId: record.streamId,
      }));
      await this.projection.apply(this.sql, SCRATCH, events);
      await this.sql.rows({ text: 'RELEASE replay' });
      return null;
    } catch (error) {
      if (isDatabaseUnavailable(error)) throw error;
      await this.sql.rows({ text: 'ROLLBACK TO replay; RELEASE replay' });
      return sqlState(error) ?? (error as Error).name;
    }
  }
}
