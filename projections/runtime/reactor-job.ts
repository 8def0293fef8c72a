import { FEED_START, type EventLog, type FeedEvent } from '../../infra/event-log/event-log.js';
import { isFull } from '../../infra/event-log/page-bounds.js';
import { BULK_PAGE } from '../../infra/event-log/read-stream.js';
import type { Sql } from '../../infra/postgres/database.js';
import type { Job } from '../../infra/worker-loop.js';
import { lastEventOf } from './checkpoints.js';
import { FeedFollower } from './feed-follower.js';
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
  private readonly feed: FeedFollower;

  constructor(
    private readonly reactor: Reactor,
    private readonly sql: Sql,
    log: EventLog,
  ) {
    this.name = `reactor:${reactor.name}`;
    this.feed = new FeedFollower(log);
  }

  async step(stopping?: AbortSignal): Promise<boolean> {
    const { name } = this.reactor;
    const checkpoints = await readReactorCheckpoints(this.sql);
    const from = checkpoints.find((checkpoint) => checkpoint.name === name)?.position ?? FEED_START;
    const events = await this.feed.after(from, stopping);
    const position = events.at(-1)?.position;
    if (position !== undefined) {
      await this.reactor.react(events);
      await saveReactorCheckpoint(this.sql, { name, position, lastEvent: lastEventOf({ events }) });
    }
    return isFull(events, BULK_PAGE);
  }
}
