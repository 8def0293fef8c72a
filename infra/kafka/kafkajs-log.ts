import type { LogEntry } from 'kafkajs';
import { LRUCache } from 'lru-cache';
import type { Logger } from '../logger.js';

const QUIET_MS = 60_000;

/** Passes on kafkajs's complaints, each at most once a minute, since an outage repeats them. */
export function kafkajsLog(logger: Logger): (entry: LogEntry) => void {
  const seen = new LRUCache<string, { loggedAt: number; repeats: number }>({ max: 100 });

  return ({ log }) => {
    // Only these fields are taken: others can hold whole requests and responses.
    const { broker, error } = log as { broker?: string; error?: string };
    const problem = [log.message, error].filter(Boolean).join(': ');
    const now = performance.now();
    const last = seen.get(problem);
    if (last !== undefined && now - last.loggedAt < QUIET_MS) {
      last.repeats += 1;
      return;
    }
    seen.set(problem, { loggedAt: now, repeats: 0 });
    logger.warn({ problem, broker, repeats: last?.repeats ?? 0 }, 'Kafka reported a problem');
  };
}
