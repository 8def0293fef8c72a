import { setTimeout as pause } from 'node:timers/promises';
import type { EventRecord } from '../../../domain/log/event-record.js';
import { Batcher } from '../../batcher.js';
import { PROMPT_TIMEOUT_MS, type Database } from '../../postgres/database.js';
import { isDatabaseUnavailable } from '../../postgres/postgres-errors.js';
import { LogUnavailableError } from '../event-log.js';

/** While one statement waits for its disk, the next is already on its way. */
const STATEMENTS_IN_FLIGHT = 2;
const STATEMENT_CHARACTERS = 1024 * 1024;
const ATTEMPTS = 3;

export interface Append {
  readonly streamId: string;
  readonly expectedHead: number;
  readonly events: readonly EventRecord[];
}

interface Timed extends Append {
  readonly deadline: number;
}

/** Sends many users' appends as one statement, so that they share one lock and one fsync. */
export class GroupCommit {
  private readonly batcher = new Batcher<Timed, boolean | Error>({
    run: (appends) => this.commit(appends),
    maxInFlight: STATEMENTS_IN_FLIGHT,
    maxWeight: STATEMENT_CHARACTERS,
    weigh: ({ events }) => events.reduce((sum, e) => sum + e.body.length + e.meta.length, 0),
    keyOf: ({ streamId }) => streamId,
  });

  constructor(
    private readonly database: Database,
    private readonly onStored: (streamIds: string[]) => void,
  ) {}

  /** Whether the events are in the log. After an unknown outcome they are sent again as they are. */
  async append({ streamId, expectedHead, events }: Append): Promise<boolean> {
    const deadline = performance.now() + PROMPT_TIMEOUT_MS;
    for (let attempt = 1; ; attempt++) {
      const outcome = await this.batcher.submit({ streamId, expectedHead, events, deadline });
      if (typeof outcome === 'boolean') return outcome;
      if (!isDatabaseUnavailable(outcome)) throw outcome;
      if (attempt === ATTEMPTS || performance.now() >= deadline) {
        throw new LogUnavailableError('PostgreSQL did not take the append.', { cause: outcome });
      }
      await pause(25 * attempt);
    }
  }

  private async commit(appends: Timed[]): Promise<(boolean | Error)[]> {
    try {
      const stored = await this.send(appends);
      this.onStored(appends.filter((_, index) => stored[index]).map(({ streamId }) => streamId));
      return stored;
    } catch (error) {
      if (appends.length === 1 || isDatabaseUnavailable(error)) {
        return appends.map(() => error as Error);
      }
      // One append cannot be stored at all. Alone, it fails nobody else.
      const outcomes: (boolean | Error)[] = [];
      for (const append of appends) outcomes.push(...(await this.commit([append])));
      return outcomes;
    }
  }

  private async send(appends: Timed[]): Promise<boolean[]> {
    const events = appends.flatMap((append) => append.events);
    const latestDeadline = Math.max(...appends.map(({ deadline }) => deadline));
    const [row] = await this.database.rows<{ stored: boolean[] }>({
      name: 'log-append',
      text: 'SELECT handz.append($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11) AS stored',
      values: [
        appends.map(({ streamId }) => streamId),
        appends.map(({ expectedHead }) => expectedHead),
        appends.map((append) => append.events.length),
        appends.map((append) => append.events.at(-1)?.eventId),
        appends.flatMap((append, index) => append.events.map(() => index + 1)),
        events.map(({ oplogId }) => oplogId),
        events.map(({ eventId }) => eventId),
        events.map(({ type }) => type),
        events.map(({ schemaVersion }) => schemaVersion),
        // One joined text costs far less than an array, in which every quote is escaped.
        events.map(({ body }) => body).join('\n'),
        events.map(({ meta }) => meta).join('\n'),
      ],
      timeoutMs: Math.max(100, latestDeadline - performance.now()),
    });
    return row?.stored ?? [];
  }
}
