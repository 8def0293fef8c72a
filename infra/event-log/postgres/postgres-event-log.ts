import { randomUUID } from 'node:crypto';
import {
  EMPTY_HEAD,
  headAt,
  type EventRecord,
  type Head,
} from '../../../domain/log/event-record.js';
import { Batcher } from '../../batcher.js';
import { PROMPT_TIMEOUT_MS, type Database, type Statement } from '../../postgres/database.js';
import { settleFact } from '../../postgres/deployment-facts.js';
import { isDatabaseUnavailable } from '../../postgres/postgres-errors.js';
import { checkAppend } from '../check-append.js';
import {
  FEED_START,
  LogUnavailableError,
  type AppendListener,
  type AppendOutcome,
  type EventLog,
  type FeedEvent,
  type FeedPage,
  type PageLimits,
  type Position,
} from '../event-log.js';
import { AppendHints } from './append-hints.js';
import { GroupCommit } from './group-commit.js';

const POSITION_DIGITS = 19;
const HEADS_PER_STATEMENT = 500;
const RECORD = `oplog_id AS "oplogId", event_id AS "eventId", type,
  schema_version AS "schemaVersion", body, meta`;

/** Keeps the rows of `limited` up to and including the one that reaches `$3` bytes. */
function withinBytes(columns: string, limited: string, order: string): string {
  return `SELECT ${columns} FROM (
    SELECT *, sum(bytes) OVER (ORDER BY ${order} ROWS UNBOUNDED PRECEDING) - bytes AS before
    FROM (${limited} ORDER BY ${order} LIMIT $2) limited
  ) page WHERE before < $3::bigint ORDER BY page.${order}`;
}

export const READ_STREAM: string = withinBytes(
  RECORD,
  'SELECT * FROM handz.events WHERE stream_id = $4 AND oplog_id > $1',
  'oplog_id',
);

const READ_FEED = withinBytes(
  `${RECORD}, stream_id AS "streamId", lpad(position::text, ${POSITION_DIGITS}, '0') AS position`,
  'SELECT * FROM handz.events WHERE position > $1',
  'position',
);

const READ_HEADS = `
  SELECT stream AS "streamId", oplog_id AS "oplogId", event_id AS "eventId"
  FROM unnest($1::text[]) stream, LATERAL (
    SELECT oplog_id, event_id FROM handz.events WHERE stream_id = stream::uuid
    ORDER BY oplog_id DESC LIMIT 1) head`;

export class PostgresEventLog implements EventLog {
  private readonly hints: AppendHints;
  private readonly groupCommit: GroupCommit;
  /** Every pull asks for a head, and so does every idle connection now and then. */
  private readonly heads = new Batcher<string, Head>({
    run: (streamIds) => this.readHeads(streamIds),
    maxInFlight: 4,
    maxWeight: HEADS_PER_STATEMENT,
    weigh: () => 1,
  });

  constructor(private readonly database: Database) {
    this.hints = new AppendHints(database);
    this.groupCommit = new GroupCommit(database, (streamIds) => this.hints.announce(streamIds));
  }

  identity(): Promise<string> {
    return settleFact(this.database, 'postgres-log', `postgres:${randomUUID()}`);
  }

  async append(
    streamId: string,
    expectedHead: number,
    events: readonly EventRecord[],
  ): Promise<AppendOutcome> {
    checkAppend(expectedHead, events);
    const stored = await this.groupCommit.append({ streamId, expectedHead, events });
    return stored ? 'appended' : 'conflict';
  }

  head(streamId: string): Promise<Head> {
    return this.heads.submit(streamId);
  }

  read(streamId: string, after: number, limits: PageLimits): Promise<EventRecord[]> {
    const values = [after, limits.maxCount, limits.maxBytes, streamId];
    return this.rows({ name: 'log-read', text: READ_STREAM, values });
  }

  async readFeed(after: Position, limits: PageLimits): Promise<FeedPage> {
    const values = [after || 0, limits.maxCount, limits.maxBytes];
    const events = await this.rows<FeedEvent>({ name: 'log-feed', text: READ_FEED, values });
    return { events, position: events.at(-1)?.position ?? after };
  }

  async feedEnd(): Promise<Position> {
    const [last] = await this.rows<{ position: Position | null }>({
      text: `SELECT lpad(max(position)::text, ${POSITION_DIGITS}, '0') AS position FROM handz.events`,
    });
    return last?.position ?? FEED_START;
  }

  isPosition(text: string): boolean {
    return text === '' || /^[0-8]\d{18}$/.test(text);
  }

  async countAfter(after: Position, atMost: number): Promise<number> {
    const [row] = await this.rows<{ count: number }>({
      name: 'log-count-after',
      text: `SELECT count(*) FROM (
               SELECT 1 FROM handz.events WHERE position > $1 ORDER BY position LIMIT $2
             ) later`,
      values: [after || 0, atMost],
    });
    return row?.count ?? 0;
  }

  follow(listener: AppendListener): () => void {
    return this.hints.follow(listener);
  }

  async eraseBefore(streamId: string, oplogId: number): Promise<void> {
    await this.rows({
      text: `DELETE FROM handz.events WHERE stream_id = $1 AND oplog_id < least(
               $2, (SELECT max(oplog_id) FROM handz.events WHERE stream_id = $1))`,
      values: [streamId, oplogId],
      timeoutMs: 10 * 60_000,
    });
  }

  close(): Promise<void> {
    return this.hints.close();
  }

  private async readHeads(streamIds: readonly string[]): Promise<Head[]> {
    const rows = await this.rows<Head & { streamId: string }>({
      name: 'log-heads',
      text: READ_HEADS,
      values: [[...new Set(streamIds)]],
    });
    const heads = new Map(rows.map((row) => [row.streamId, headAt(row)]));
    return streamIds.map((streamId) => heads.get(streamId) ?? EMPTY_HEAD);
  }

  private async rows<Row>(statement: Statement): Promise<Row[]> {
    try {
      return await this.database.rows<Row>({ timeoutMs: PROMPT_TIMEOUT_MS, ...statement });
    } catch (error) {
      if (!isDatabaseUnavailable(error)) throw error;
      throw new LogUnavailableError('PostgreSQL did not answer.', { cause: error });
    }
  }
}
