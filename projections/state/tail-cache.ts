import { LRUCache } from 'lru-cache';
import { ACCOUNT_ERASED, StreamErasedError } from '../../domain/log/erasure.js';
import { decodeEvent } from '../../domain/log/event-codec.js';
import { sameHead, type Head } from '../../domain/log/event-record.js';
import { Tail } from '../../domain/sync/tail.js';
import type { EventLog } from '../../infra/event-log/event-log.js';
import { holdsEvent, streamPages } from '../../infra/event-log/read-stream.js';

const CACHED_BYTES = 32 * 1024 * 1024;
const CACHED_STREAMS = 10_000;

/** The `state` tables hold events that the log does not, so they cannot be decided against. */
export class StateAheadOfLogError extends Error {
  override readonly name = 'StateAheadOfLogError';
}

/**
 * The events that the `state` projection has not reached yet, for recently active users. An entry
 * may be stale. That is safe, because every use ends by checking the head against the log.
 */
export class TailCache {
  private readonly tails = new LRUCache<string, Tail>({
    max: CACHED_STREAMS,
    maxSize: CACHED_BYTES,
    sizeCalculation: (tail) => 1 + tail.bytes,
  });

  constructor(private readonly log: EventLog) {}

  /** Takes a stream's tail out of the cache, so that a use that fails leaves nothing behind. */
  take(streamId: string): Tail | undefined {
    const tail = this.tails.get(streamId);
    this.tails.delete(streamId);
    return tail;
  }

  keep(streamId: string, tail: Tail): void {
    this.tails.set(streamId, tail);
  }

  /** A tail that starts at the watermark: the known one if it fits, and read up to date if not. */
  async from(streamId: string, watermark: Head, known: Tail | undefined): Promise<Tail> {
    if (known?.startFrom(watermark)) return known;
    const tail = new Tail(watermark);
    if (!(await this.catchUp(streamId, tail))) throw new StateAheadOfLogError();
    return tail;
  }

  /** Folds in what others have appended. False if the log does not continue from this tail. */
  async catchUp(streamId: string, tail: Tail): Promise<boolean> {
    const head = await this.log.head(streamId);
    if (sameHead(head, tail.head)) return true;
    if (!(await holdsEvent(this.log, streamId, tail.head))) return false;
    for await (const page of streamPages(this.log, streamId, tail.head.oplogId, head.oplogId)) {
      for (const record of page) {
        if (record.type === ACCOUNT_ERASED) throw new StreamErasedError(streamId);
        tail.fold(decodeEvent(record), record.body.length + record.meta.length);
      }
    }
    return true;
  }
}
