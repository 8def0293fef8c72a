import { FEED_START, type EventLog, type FeedEvent } from '../../infra/event-log/event-log.js';
import { isFull } from '../../infra/event-log/page-bounds.js';
import { BULK_PAGE } from '../../infra/event-log/read-stream.js';
import type { Sql } from '../../infra/postgres/database.js';
import type { Job } from '../../infra/worker-loop.js';
import { lastEventOf } from './checkpoints.js';
import { readReactorCheckpoints, saveReactorCheckpoint } from './reactor-checkpoints.js';

/** A side effect of events. It sees each at least once, in order, and never during a rebuild. */
export interface Reactor {
  readonly name: string;
  /** If it throws, it gets the same events again. */
  react(events: readonly FeedEvent[]): Promise<void>;
}

export class ReactorJob implements Job {
  readonly name: string;
  readonly gatherMs = 50;
  /**
   * A stretch after the checkpoint that holds only other applications' events. It is never stored:
   * start-up can check an event against the log, but a bare position might lie past the end of a
   * log that has gone back to an older copy, and the events written there would be skipped.
   */
  private scanned = { from: FEED_START, to: FEED_START };

  constructor(
    private readonly reactor: Reactor,
    private readonly sql: Sql,
    private readonly log: EventLog,
  ) {
    this.name = `reactor:${reactor.name}`;
  }

  async step(): Promise<boolean> {
    const { name } = this.reactor;
    const checkpoints = await readReactorCheckpoints(this.sql);
    const from = checkpoints.find((checkpoint) => checkpoint.name === name)?.position ?? FEED_START;
    const after = this.scanned.from === from ? this.scanned.to : from;
    const page = await this.log.readFeed(after, BULK_PAGE);
    const position = page.events.at(-1)?.position;
    if (position !== undefined) {
      await this.reactor.react(page.events);
      await saveReactorCheckpoint(this.sql, { name, position, lastEvent: lastEventOf(page) });
    }
    this.scanned = { from: position ?? from, to: page.position };
    return isFull(page.events, BULK_PAGE);
  }
}
