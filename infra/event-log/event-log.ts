import type { EventRecord, Head } from '../../domain/log/event-record.js';

/** A place in one log's global feed. Positions are URL-safe, and sort as strings in feed order. */
export type Position = string;

/** The position before every event, in any log. */
export const FEED_START: Position = '';

export interface FeedEvent extends EventRecord {
  readonly streamId: string;
  readonly position: Position;
}

export interface FeedPage {
  readonly events: readonly FeedEvent[];
  /** Where to go on from. Never past an event that this page left out. */
  readonly position: Position;
}

/** A page holds at most `maxCount` events, and ends with the one that reaches `maxBytes`. */
export interface PageLimits {
  readonly maxCount: number;
  readonly maxBytes: number;
}

export type AppendOutcome = 'appended' | 'conflict';

/** Names the streams that grew, or `all` when hints may have been missed. */
export type AppendListener = (streamIds: readonly string[] | 'all') => void;

/** The log could not be reached in time. An append that throws this may or may not be stored. */
export class LogUnavailableError extends Error {
  override readonly name = 'LogUnavailableError';
  /** The one line for an operator, when waiting will not help. */
  readonly advice: string | undefined;

  constructor(message?: string, options?: ErrorOptions & { readonly advice?: string | undefined }) {
    super(message, options);
    this.advice = options?.advice;
  }
}

/** Someone deleted a user's stream on the log's server. Handz Sync itself only ever truncates one. */
export class StreamDeletedError extends Error {
  override readonly name = 'StreamDeletedError';

  constructor() {
    super("The stream was deleted on the log's server.");
  }
}

/** The result of some work on a stream, or undefined if the stream was deleted. */
export async function unlessDeleted<T>(work: Promise<T>): Promise<T | undefined> {
  try {
    return await work;
  } catch (error) {
    if (error instanceof StreamDeletedError) return undefined;
    throw error;
  }
}

/** The feed cannot be read from there, such as from the middle of a record. */
export class UnknownPositionError extends RangeError {
  override readonly name = 'UnknownPositionError';

  constructor() {
    super('That is not a position in this log.');
  }
}

/**
 * One append-only stream for each user, and a feed of all streams in commit order. Stream ids are
 * lower-case UUIDs. test/contract/event-log-contract.ts is the specification.
 */
export interface EventLog {
  /** Tells this log from every other. Made at first use, and the same from then on. */
  identity(): Promise<string>;

  /**
   * Stores all of `events`, numbered from `expectedHead + 1`, if the stream ends at
   * `expectedHead`; otherwise none. Sending stored events again answers `appended`.
   */
  append(
    streamId: string,
    expectedHead: number,
    events: readonly EventRecord[],
  ): Promise<AppendOutcome>;

  /** Throws `StreamDeletedError` for a deleted stream, which reads as empty. */
  head(streamId: string): Promise<Head>;

  /** The stream's events with an oplog id above `after`, in order. Sees every finished append. */
  read(streamId: string, after: number, limits: PageLimits): Promise<EventRecord[]>;

  /** The events after a position. An empty page means that the reader has caught up. */
  readFeed(after: Position, limits: PageLimits): Promise<FeedPage>;

  /** A position at or after every finished append. Reading to an empty page may never end. */
  feedEnd(): Promise<Position>;

  /** Whether text from outside has the form of one of this log's positions. */
  isPosition(text: string): boolean;

  /** How many events follow a position, counting no further than `atMost`. */
  countAfter(after: Position, atMost: number): Promise<number>;

  /**
   * Follows appends by any node. Calls are hints that may repeat or merge: a follower reads the
   * feed or a stream to learn what happened. Returns a function that stops following.
   */
  follow(listener: AppendListener): () => void;

  /** Removes the stream's events below `oplogId`. The head stays, so ids are never reused. */
  eraseBefore(streamId: string, oplogId: number): Promise<void>;

  close(): Promise<void>;
}
