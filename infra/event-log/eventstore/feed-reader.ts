import {
  FEED_START,
  type FeedEvent,
  type FeedPage,
  type PageLimits,
  type Position,
} from '../event-log.js';
import { recordBytes } from '../page-bounds.js';
import { CallFailure } from './failures.js';
import { lastEvent } from './last-event.js';
import type { Attempt } from './leader-connection.js';
import { isPosition, later, positionOf } from './positions.js';
import { streamNameOf, type RecordedEvent } from './protocol.js';
import { feedRequest, lastOfAllRequest, subscriptionRequest } from './requests.js';
import { recordOf, typeOf } from './stored-event.js';
import type { StreamNames } from './stream-names.js';

/** How long a plain read may take before it is presumed to be deep in foreign events. */
const PATIENCE_MS = 1_000;

export async function endOfAll(attempt: Attempt): Promise<Position> {
  const event = await lastEvent(attempt, lastOfAllRequest());
  return typeof event === 'string' ? FEED_START : positionOf(event);
}

/**
 * Reads one page of the feed from $all. Messages are taken one by one in the server's order, so
 * the position passes an event only once that event is in the page or is known to be foreign.
 */
export class FeedReader {
  private readonly events: FeedEvent[] = [];
  private bytes = 0;

  constructor(
    private readonly attempt: Attempt,
    private readonly names: StreamNames,
    private readonly limits: PageLimits,
    private position: Position,
  ) {}

  async page(): Promise<FeedPage> {
    // A filtered read does not say how far it looked. One that runs out has looked at least as
    // far as $all went before it began.
    const end = await endOfAll(this.attempt);
    if (this.position < end && !this.isFull()) {
      const ranOut = (await this.read()) || (this.events.length === 0 && (await this.scan(end)));
      if (ranOut) this.position = later(this.position, end);
    }
    return { events: this.events, position: this.position };
  }

  /** The cheap way, which gives no sign of life while it skips. True if it reached the end. */
  private async read(): Promise<boolean> {
    const { node, deadline } = this.attempt;
    const count = this.limits.maxCount + 1;
    const request = feedRequest(this.names.prefix, this.position, count);
    const impatience = new AbortController();
    const timer = setTimeout(() => impatience.abort(), PATIENCE_MS);
    let received = 0;
    try {
      const how = await node.read(request, { deadline, stop: impatience.signal }, (message) => {
        const event = message.getEvent()?.getEvent();
        if (event === undefined) return 'more';
        received++;
        return this.take(event);
      });
      return how === 'ended' && received < count;
    } finally {
      clearTimeout(timer);
    }
  }

  /**
   * An empty page would say "caught up", so a long run of foreign events must be crossed in one
   * call. A subscription's checkpoints tell that from a hung server. True if it reached the end.
   */
  private async scan(end: Position): Promise<boolean> {
    const request = subscriptionRequest(this.names.prefix, this.position);
    let caughtUp = false;
    const how = await this.attempt.node.read(request, {}, (message) => {
      const event = message.getEvent()?.getEvent();
      if (event !== undefined) return this.take(event);
      const checkpoint = message.getCheckpoint();
      if (checkpoint !== undefined) this.pass(positionOf(checkpoint), end);
      caughtUp = message.hasCaughtUp();
      return caughtUp || this.events.length > 0 ? 'enough' : 'more';
    });
    if (how === 'ended') throw new CallFailure('transient', 'The subscription ended early.');
    return caughtUp;
  }

  /**
   * Servers 24.10.0 to 24.10.4 can send the checkpoint 2^64 - 1 (KDB-710), past which no event
   * would ever be read. Ignoring a true one only means that its stretch is read again.
   */
  private pass(checkpoint: Position, end: Position): void {
    if (isPosition(checkpoint) && checkpoint <= end)
      this.position = later(this.position, checkpoint);
  }

  private take(event: RecordedEvent): 'more' | 'enough' {
    const position = positionOf(event);
    if (position <= this.position) return 'more';
    this.position = position;
    const streamId = this.names.streamIdOf(streamNameOf(event));
    // A hard delete leaves a `$streamDeleted` event in the stream.
    if (streamId === undefined || typeOf(event).startsWith('$')) return 'more';
    const record = recordOf(event);
    this.events.push({ ...record, streamId, position });
    this.bytes += recordBytes(record);
    return this.isFull() ? 'enough' : 'more';
  }

  private isFull(): boolean {
    return this.events.length >= this.limits.maxCount || this.bytes >= this.limits.maxBytes;
  }
}
