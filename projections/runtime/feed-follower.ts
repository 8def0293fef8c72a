import type { EventLog, FeedEvent, FeedPage, Position } from '../../infra/event-log/event-log.js';
import { isFull } from '../../infra/event-log/page-bounds.js';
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

  /** The page after a full one, read while that one is being applied. */
  private ahead: { from: Position; page: Promise<FeedPage | undefined> } | undefined;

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
    const { events, position } = (await this.takeAhead(from)) ?? (await this.read(from, stopping));
    if (isFull(events, BULK_PAGE)) {
      this.ahead = { from: position, page: this.read(position, stopping).catch(() => undefined) };
    }
    // The next call comes from this checkpoint if the events fail, and from the last of them if not.
    this.scanned = new Map([
      [checkpoint, from],
      [events.at(-1)?.position ?? checkpoint, position],
    ]);
    return events;
  }

  /** Only a full page will do, since any other says that nothing had followed it by now. */
  private async takeAhead(from: Position): Promise<FeedPage | undefined> {
    const { ahead } = this;
    this.ahead = undefined;
    const page = ahead?.from === from ? await ahead.page : undefined;
    return page !== undefined && isFull(page.events, BULK_PAGE) ? page : undefined;
  }

  private read(from: Position, stopping?: AbortSignal): Promise<FeedPage> {
    return readFeedUnlessStopping(this.log, from, BULK_PAGE, stopping);
  }
}
