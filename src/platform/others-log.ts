import { describeError, type Logger } from '../../infra/logger.js';

/**
 * A fact from another user's log. That log's failure is the answer to one op, and must not fail the
 * push. An outage of every log still does, since the author's own is asked next.
 */
export function fromOthersLog<T>(reading: Promise<T>, logger: Logger): Promise<T | 'unreadable'> {
  return reading.catch((error: unknown) => {
    logger.warn(describeError(error), "another user's log cannot be read");
    return 'unreadable' as const;
  });
}
