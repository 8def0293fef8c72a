import type { EventLog, FeedEvent, Position } from '../../infra/event-log/event-log.js';
import { readFeedUnlessStopping } from '../../infra/event-log/read-feed.js';
import { BULK_PAGE } from '../../infra/event-log/read-stream.js';
import { SharedFeed, type FeedReader } from '../../infra/event-log/shared-feed.js';

const sharedFeeds = new WeakMap<EventLog, SharedFeed>();

/**
 * Reads the feed for one checkpoint, which must only ever be an event's own position: start-up can
 * check an event against the log, but a bare position might lie past the end of a log that has gone
 * back to an older copy, and the events written there would be skipped.
 */
export class FeedFollower {
  /** From a checkpoint to the end of the stretch after it that holds only foreign events. */
  private scanned = new Map<Position, Position>();

  constructor(private readonly log: FeedReader) {}

  /** For a job that stays near the end of the feed, where it can share the others' reads. */
  static sharing(log: EventLog): FeedFollower {
    const feed = sharedFeeds.get(log) ?? new SharedFeed(log, BULK_PAGE);
    sharedFeeds.set(log, feed);
    return new FeedFollower(feed);
  }

  /** The next events after a checkpoint. None means that it has caught up. */
  async after(checkpoint: Position, stopping?: AbortSignal): Promise<readonly FeedEvent[]> {
    const from = this.scanned.get(checkpoint) ?? checkpoint;
    const { events, position } = await readFeedUnlessStopping(this.log, from, BULK_PAGE, stopping);
    // The next call comes from this checkpoint if the events fail, and from the last of them if not.
    this.scanned = new Map([
      [checkpoint, from],
      [events.at(-1)?.position ?? checkpoint, position],
    ]);
    return events;
  }
}
