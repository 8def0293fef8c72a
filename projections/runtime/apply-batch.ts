import { SCHEMA_VERSION } from '../../domain/log/upcasting.js';
import { sealedAmong } from '../../infra/identity/erasure-ledger.js';
import { describeError, type Logger } from '../../infra/logger.js';
import type { Database, Sql } from '../../infra/postgres/database.js';
import { isDatabaseUnavailable, sqlState } from '../../infra/postgres/postgres-errors.js';
import { decodeOnce, type StreamRecord } from './decode-once.js';
import { SCHEMAS, streamsTable, type Projection, type Slot } from './projection.js';
import { emptyMark, readMarks, writeMarks, type StreamMark } from './stream-marks.js';

/** Rows and checkpoint are lost together in a crash and made again, so no fsync is waited for. */
const BEGIN = 'BEGIN; SET LOCAL synchronous_commit = off';

export interface Batch {
  readonly slot: Slot;
  readonly records: readonly StreamRecord[];
  /** Runs first in the transaction, to take the checkpoint. False drops the batch. */
  readonly claim: (sql: Sql) => Promise<boolean>;
}

/** Applies batches of events to one projection, so that one bad event stops only its stream. */
export class BatchApplier {
  constructor(
    private readonly database: Database,
    private readonly projection: Projection,
    private readonly logger: Logger,
  ) {}

  /** Resolves to the watermarks that changed. */
  async apply(batch: Batch): Promise<StreamMark[]> {
    try {
      return await this.attempt(batch, false);
    } catch (error) {
      if (isDatabaseUnavailable(error)) throw error;
      return this.attempt(batch, true);
    }
  }

  private attempt({ slot, records, claim }: Batch, oneByOne: boolean): Promise<StreamMark[]> {
    return this.database.transaction(async (sql) => {
      if (!(await claim(sql)) || records.length === 0) return [];
      const table = streamsTable(this.projection.name, slot);
      const streamIds = [...new Set(records.map(({ streamId }) => streamId))];
      const sealed = await sealedAmong(sql, streamIds);
      const stored = await readMarks(sql, table, streamIds);
      const changed = new Map<string, StreamMark>();
      const due: StreamRecord[] = [];

      for (const record of records) {
        const { streamId } = record;
        if (sealed.has(streamId)) continue;
        const mark = changed.get(streamId) ?? stored.get(streamId) ?? emptyMark(streamId);
        if (mark.status === 'parked' || record.oplogId <= mark.oplogId) continue;
        if (record.oplogId > mark.oplogId + 1) {
          changed.set(streamId, { ...mark, status: 'behind' });
          continue;
        }
        const error = oneByOne ? await this.tryAlone(sql, slot, record) : null;
        if (!oneByOne) due.push(record);
        const { oplogId, eventId } = error === null ? record : mark;
        const status = error === null ? mark.status : 'parked';
        changed.set(streamId, { streamId, oplogId, eventId, status, error: error ?? mark.error });
      }

      await this.fold(sql, slot, due);
      await writeMarks(sql, table, [...changed.values()]);
      return [...changed.values()];
    }, BEGIN);
  }

  private async fold(sql: Sql, slot: Slot, records: readonly StreamRecord[]): Promise<void> {
    if (records.length === 0) return;
    await this.projection.apply(sql, SCHEMAS[slot], records.map(decodeOnce));
  }

  /** Null on success. Otherwise the kind of error, without its message, which may quote content. */
  private async tryAlone(sql: Sql, slot: Slot, record: StreamRecord): Promise<string | null> {
    await sql.rows({ text: 'SAVEPOINT one_event' });
    try {
      await this.fold(sql, slot, [record]);
      await sql.rows({ text: 'RELEASE one_event' });
      return null;
    } catch (error) {
      // An event from a newer release is not at fault. Failing hands the job to a newer worker.
      if (isDatabaseUnavailable(error) || record.schemaVersion > SCHEMA_VERSION) throw error;
      await sql.rows({ text: 'ROLLBACK TO one_event; RELEASE one_event' });
      const { streamId, oplogId } = record;
      const fields = { projection: this.projection.name, streamId, oplogId };
      this.logger.error({ ...fields, ...describeError(error) }, 'stream parked');
      return sqlState(error) ?? (error as Error).name;
    }
  }
}
