import { unlessErased } from '../../domain/log/erasure.js';
import {
  FEED_START,
  type EventLog,
  type FeedEvent,
  type Position,
} from '../../infra/event-log/event-log.js';
import { isFull } from '../../infra/event-log/page-bounds.js';
import { BULK_PAGE } from '../../infra/event-log/read-stream.js';
import { withoutErased } from '../../infra/identity/erasure-ledger.js';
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
    private readonly log: EventLog,
  ) {
    this.name = `reactor:${reactor.name}`;
    this.feed = FeedFollower.sharing(log);
  }

  async step(stopping?: AbortSignal): Promise<boolean> {
    const { name } = this.reactor;
    const events = await this.feed.after(await this.position(), stopping);
    const position = events.at(-1)?.position;
    if (position !== undefined) {
      await this.react(await withoutErased(this.sql, events));
      await saveReactorCheckpoint(this.sql, { name, position, lastEvent: lastEventOf({ events }) });
    }
    return isFull(events, BULK_PAGE);
  }

  /** Whether it has reacted to every event up to a position, on whichever node it runs. */
  async hasPassed(end: Position): Promise<boolean> {
    const from = await this.position();
    if (from >= end) return true;
    const [next] = (await this.log.readFeed(from, { maxCount: 1, maxBytes: 1 })).events;
    return next === undefined || next.position > end;
  }

  private async position(): Promise<Position> {
    const checkpoints = await readReactorCheckpoints(this.sql);
    return checkpoints.find(({ name }) => name === this.reactor.name)?.position ?? FEED_START;
  }

  /** Work on an erased stream can never succeed, so the events that need it are skipped. */
  private async react(events: readonly FeedEvent[]): Promise<void> {
    if (events.length === 0) return;
    if ((await unlessErased(this.reactor.react(events))) !== 'erased') return;
    for (const event of events) await unlessErased(this.reactor.react([event]));
  }
}
