import { requestMessages } from '../../domain/messages/en/request.js';
import type { Clock } from '../../infra/clock.js';
import { recentCache } from '../../infra/recent-cache.js';
import { Problem } from './problem.js';

export interface Rate {
  readonly burst: number;
  readonly perSecond: number;
}

/** A token bucket for each key, on this node. */
export class RateLimiter {
  private readonly buckets = recentCache<{ tokens: number; at: number }>(50_000);

  constructor(
    private readonly rate: Rate,
    private readonly clock: Clock,
  ) {}

  /** Counts a request and gives 0, or counts nothing and gives the seconds to wait. */
  take(key: string): number {
    const { burst, perSecond } = this.rate;
    const now = this.clock.now();
    const { tokens: left, at } = this.buckets.get(key) ?? { tokens: burst, at: now };
    const tokens = Math.min(burst, left + (Math.max(0, now - at) * perSecond) / 1000);
    if (tokens < 1) return Math.ceil((1 - tokens) / perSecond);
    this.buckets.set(key, { tokens: tokens - 1, at: now });
    return 0;
  }

  spend(key: string): void {
    const retryAfterSeconds = this.take(key);
    if (retryAfterSeconds === 0) return;
    const { burst, perSecond } = this.rate;
    const detail = requestMessages.rateLimit({ perSecond, burst });
    throw new Problem('RATE_LIMITED', detail, { retryAfterSeconds });
  }
}
