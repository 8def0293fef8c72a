import { accountDataMessages } from '../../domain/messages/en/account-data.js';
import type { Clock } from '../../infra/clock.js';
import { Problem } from '../http/problem.js';
import { RateLimiter } from '../http/rate-limiter.js';
import { LIMIT, type CallerRequest, type RouteLimit } from '../http/route.js';
import { addressKey } from './address-key.js';

/** Counts requests to the routes that declare a `limit`. Any other costs one look in a map. */
export class RouteLimits {
  private readonly limiters = new Map<object, RateLimiter | null>();

  constructor(private readonly clock: Clock) {}

  spend(handler: object, request: CallerRequest): void {
    const seconds = this.limiterOf(handler)?.take(request.caller?.userId ?? addressKey(request));
    if (!seconds) return;
    const detail = accountDataMessages.tooOften({ seconds });
    throw new Problem('RATE_LIMITED', detail, { retryAfterSeconds: seconds });
  }

  private limiterOf(handler: object): RateLimiter | null {
    const known = this.limiters.get(handler);
    if (known !== undefined) return known;
    const limit = Reflect.getMetadata(LIMIT, handler) as RouteLimit | undefined;
    const rate = limit && { burst: limit.count, perSecond: limit.count / limit.seconds };
    const limiter = rate ? new RateLimiter(rate, this.clock) : null;
    this.limiters.set(handler, limiter);
    return limiter;
  }
}
