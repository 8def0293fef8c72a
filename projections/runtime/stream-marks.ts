import { EMPTY_HEAD, type Head } from '../../domain/log/event-record.js';
import { bulkInsert, replacing, type Columns } from '../../infra/postgres/bulk-insert.js';
import type { Sql } from '../../infra/postgres/database.js';

/**
 * `behind`: the feed has passed events that the tables lack, so the stream is read on its own.
 * `parked`: the event after the watermark threw, and the stream waits for a retry or a rebuild.
 */
export type StreamStatus = 'ok' | 'behind' | 'parked';

export interface StreamMark extends Head {
  readonly streamId: string;
  readonly status: StreamStatus;
  readonly error: string | null;
}

const SELECT = `SELECT stream_id AS "streamId", oplog_id AS "oplogId", event_id AS "eventId",
  status, error`;

const COLUMNS: Columns<StreamMark> = {
  stream_id: ['uuid', (mark) => mark.streamId],
  oplog_id: ['bigint', (mark) => mark.oplogId],
  event_id: ['uuid', (mark) => mark.eventId],
  status: ['text', (mark) => mark.status],
  error: ['text', (mark) => mark.error],
};

export function emptyMark(streamId: string): StreamMark {
  return { ...EMPTY_HEAD, streamId, status: 'ok', error: null };
}

export async function readMarks(
  sql: Sql,
  table: string,
  streamIds: readonly string[],
): Promise<Map<string, StreamMark>> {
  const marks = await sql.rows<StreamMark>({
    name: `marks ${table}`,
    text: `${SELECT} FROM ${table} WHERE stream_id = ANY($1)`,
    values: [streamIds],
  });
  return new Map(marks.map((mark) => [mark.streamId, mark]));
}

export function marksWithStatus(
  sql: Sql,
  table: string,
  status: Exclude<StreamStatus, 'ok'>,
  limit: number,
): Promise<StreamMark[]> {
  return sql.rows({
    name: `${status} ${table}`,
    text: `${SELECT} FROM ${table} WHERE status = '${status}' LIMIT $1`,
    values: [limit],
  });
}

export function writeMarks(sql: Sql, table: string, marks: readonly StreamMark[]): Promise<void> {
  return bulkInsert(sql, table, COLUMNS, marks, replacing(COLUMNS, ['stream_id']));
}

/** Asks the worker to read a stream on its own, in case the feed has already passed its events. */
export async function markBehind(sql: Sql, table: string, streamId: string): Promise<void> {
  await sql.rows({
    text: `INSERT INTO ${table} AS mark VALUES ($1, 0, $2, 'behind')
           ON CONFLICT (stream_id) DO UPDATE SET status = 'behind' WHERE mark.status = 'ok'`,
    values: [streamId, EMPTY_HEAD.eventId],
  });
}

/** Has the worker read parked streams again from where they stopped. Gives how many there were. */
export async function retryParked(sql: Sql, table: string, streamId?: string): Promise<number> {
  const [row] = await sql.rows<{ count: number }>({
    text: `WITH retried AS (
             UPDATE ${table} SET status = 'behind', error = NULL
             WHERE status = 'parked' AND ($1::uuid IS NULL OR stream_id = $1) RETURNING 1)
           SELECT count(*) FROM retried`,
    values: [streamId ?? null],
  });
  return row?.count ?? 0;
}

export async function countParked(sql: Sql, table: string): Promise<number> {
  const text = `SELECT count(*) FROM ${table} WHERE status = 'parked'`;
  return (await sql.rows<{ count: number }>({ text }))[0]?.count ?? 0;
}

export function parkedAfter(
  sql: Sql,
  table: string,
  after: string | undefined,
  limit: number,
): Promise<StreamMark[]> {
  return sql.rows({
    name: `parked-after ${table}`,
    text: `WITH parked AS MATERIALIZED (SELECT * FROM ${table} WHERE status = 'parked')
           ${SELECT} FROM parked WHERE $1::uuid IS NULL OR stream_id > $1
           ORDER BY stream_id LIMIT $2`,
    values: [after ?? null, limit],
  });
}
