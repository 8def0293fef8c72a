import {
  LogUnavailableError,
  type EventLog,
  type FeedPage,
  type PageLimits,
  type Position,
} from './event-log.js';

/**
 * One read can take minutes to cross other applications' events, and a node that is stopping must
 * not wait for it. The read that is left behind ends when the log is closed.
 */
export async function readFeedUnlessStopping(
  log: Pick<EventLog, 'readFeed'>,
  after: Position,
  limits: PageLimits,
  stopping: AbortSignal | undefined,
): Promise<FeedPage> {
  let giveUp = (): void => undefined;
  try {
    return await new Promise<FeedPage>((resolve, reject) => {
      giveUp = () => reject(new LogUnavailableError('This node is stopping.'));
      if (stopping?.aborted) return giveUp();
      stopping?.addEventListener('abort', giveUp);
      log.readFeed(after, limits).then(resolve, reject);
    });
  } finally {
    stopping?.removeEventListener('abort', giveUp);
  }
}
