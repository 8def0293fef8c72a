export interface FeedMessage {
  /** Messages that share a key are delivered in order. */
  key: string;
  value: string;
  headers: Record<string, string>;
}

/** Where the analysts' feed goes. */
export interface FeedPublisher {
  /**
   * Resolves once every in-sync replica has every message, and otherwise throws in bounded time.
   * After a throw some messages may have been stored, so sending them again can repeat them.
   */
  publish(messages: readonly FeedMessage[]): Promise<void>;

  /** Returns promptly whatever the broker's state. A publish that is under way throws. */
  close(): Promise<void>;
}
