import { EMPTY_HEAD, type EventRecord, type Head } from '../../../domain/log/event-record.js';
import type { Logger } from '../../logger.js';
import { StartupError } from '../../startup-error.js';
import { checkAppend } from '../check-append.js';
import {
  FEED_START,
  LogUnavailableError,
  StreamDeletedError,
  UnknownPositionError,
  unlessDeleted,
  type AppendListener,
  type AppendOutcome,
  type EventLog,
  type FeedPage,
  type PageLimits,
  type Position,
} from '../event-log.js';
import { recordBytes } from '../page-bounds.js';
import { BULK_PAGE } from '../read-stream.js';
import { AppendHints } from './append-hints.js';
import { channelSettings } from './channel-settings.js';
import { endOfAll, FeedReader } from './feed-reader.js';
import { lastEvent } from './last-event.js';
import { LeaderConnection, type Attempt } from './leader-connection.js';
import { readOrigin, settleOrigin, type Origin } from './log-identity.js';
import { isPosition } from './positions.js';
import { appendRequest, lastOfStreamRequest, streamRequest } from './requests.js';
import { proposalOf, recordOf } from './stored-event.js';
import { DEFAULT_NAMESPACE, StreamNames } from './stream-names.js';
import { isSoftDeleted, truncate } from './truncation.js';

export { eventStoreUrlProblem } from './eventstore-url.js';

export interface EventStoreLogOptions {
  readonly url: string;
  readonly namespace?: string;
  readonly logger: Logger;
}

/** The log in EventStoreDB: one stream for each user, where an event's revision is oplog id − 1. */
export class EventStoreEventLog implements EventLog {
  private readonly names: StreamNames;
  private readonly connection: LeaderConnection;
  private readonly hints: AppendHints;
  private origin: Origin | undefined;

  /** Connects at first use. Throws a StartupError for settings that cannot work. */
  constructor({ url, namespace = DEFAULT_NAMESPACE, logger }: EventStoreLogOptions) {
    this.names = new StreamNames(namespace);
    this.connection = new LeaderConnection(channelSettings(url), logger);
    this.hints = new AppendHints(this.connection, this.names, logger);
  }

  async identity(): Promise<string> {
    try {
      return await this.connection.run(async (attempt) => {
        // An ordinary user may write streams but not read $all, which start-up should find out.
        await endOfAll(attempt);
        this.origin = await settleOrigin(attempt, this.names.identity);
        return this.origin.identity;
      });
    } catch (error) {
      if (!(error instanceof LogUnavailableError) || error.advice === undefined) throw error;
      throw new StartupError(error.advice, { cause: error.cause });
    }
  }

  async append(
    streamId: string,
    expectedHead: number,
    events: readonly EventRecord[],
  ): Promise<AppendOutcome> {
    checkAppend(expectedHead, events);
    const stream = this.names.of(streamId);
    // Every try sends these same ids and this same expectation, which the server stores once.
    const request = appendRequest(stream, expectedHead, events.map(proposalOf));
    return this.connection.run(async (attempt) => {
      // The feed starts at the origin, so it would miss an event that was written earlier.
      this.origin ??= await settleOrigin(attempt, this.names.identity);
      // The server would take a soft-deleted stream for a new one, yet go on with its numbering.
      if (expectedHead === 0 && (await isSoftDeleted(attempt, stream))) {
        throw new StreamDeletedError();
      }
      const answer = await attempt.node.append(request, attempt.deadline);
      return answer.hasSuccess() ? 'appended' : 'conflict';
    });
  }

  async head(streamId: string): Promise<Head> {
    const stream = this.names.of(streamId);
    return this.connection.run((attempt) => headOf(attempt, stream));
  }

  async read(streamId: string, after: number, limits: PageLimits): Promise<EventRecord[]> {
    const { maxCount, maxBytes } = limits;
    if (maxCount < 1) return [];
    const request = streamRequest(this.names.of(streamId), after, maxCount);
    const page = this.connection.run(async ({ node, deadline }) => {
      const records: EventRecord[] = [];
      let bytes = 0;
      await node.read(request, { deadline }, (message) => {
        const event = message.getEvent()?.getEvent();
        if (event === undefined) return 'more';
        const record = recordOf(event);
        records.push(record);
        bytes += recordBytes(record);
        // At the count the server ends the call itself, which is cheaper than cancelling it.
        return bytes >= maxBytes && records.length < maxCount ? 'enough' : 'more';
      });
      return records;
    });
    return (await unlessDeleted(page)) ?? [];
  }

  /** Writes nothing. Only in a namespace that was never used does a page end at `FEED_START`. */
  async readFeed(after: Position, limits: PageLimits): Promise<FeedPage> {
    if (!isPosition(after)) throw new UnknownPositionError();
    return this.connection.run(async (attempt) => {
      const from = after === FEED_START ? await this.feedStart(attempt) : after;
      if (from === undefined) return { events: [], position: FEED_START };
      return new FeedReader(attempt, this.names, limits, from).page();
    });
  }

  feedEnd(): Promise<Position> {
    return this.connection.run(endOfAll);
  }

  isPosition(text: string): boolean {
    return isPosition(text);
  }

  /** The server cannot count, so this reads the events, a bounded page at a time. */
  async countAfter(after: Position, atMost: number): Promise<number> {
    let count = 0;
    for (let position = after; count < atMost;) {
      const maxCount = Math.min(BULK_PAGE.maxCount, atMost - count);
      const page = await this.readFeed(position, { ...BULK_PAGE, maxCount });
      if (page.events.length === 0) break;
      count += page.events.length;
      position = page.position;
    }
    return count;
  }

  follow(listener: AppendListener): () => void {
    return this.hints.follow(listener);
  }

  async eraseBefore(streamId: string, oplogId: number): Promise<void> {
    const stream = this.names.of(streamId);
    await unlessDeleted(
      this.connection.run(async (attempt) => {
        const firstKept = Math.min(oplogId, (await headOf(attempt, stream)).oplogId);
        if (firstKept > 1) await truncate(attempt, stream, firstKept - 1);
      }),
    );
  }

  close(): Promise<void> {
    this.hints.close();
    this.connection.close();
    return Promise.resolve();
  }

  private async feedStart(attempt: Attempt): Promise<Position | undefined> {
    const origin = this.origin ?? (await readOrigin(attempt, this.names.identity));
    this.origin ??= origin;
    return origin?.position;
  }
}

/** A deleted stream has no head to give: an empty one would hand out its oplog ids again. */
async function headOf(attempt: Attempt, stream: string): Promise<Head> {
  const event = await lastEvent(attempt, lastOfStreamRequest(stream));
  if (typeof event !== 'string') {
    const eventId = event.getId()?.getString() ?? '';
    return { oplogId: Number(event.getStreamRevision()) + 1, eventId };
  }
  if (event === 'expired' || (await isSoftDeleted(attempt, stream))) throw new StreamDeletedError();
  return EMPTY_HEAD;
}
