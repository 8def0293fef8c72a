import { Injectable, type CanActivate, type ExecutionContext } from '@nestjs/common';
import { accountMessages } from '../../domain/messages/en/account.js';
import { requestMessages } from '../../domain/messages/en/request.js';
import { Clock } from '../../infra/clock.js';
import { AdminAccess } from '../admin/admin-access.js';
import type { AdminRequest } from '../admin/admin-request.js';
import { OVERLOAD } from '../http/overload/capacity.js';
import { visitOf } from '../http/overload/visit.js';
import { Problem } from '../http/problem.js';
import { RateLimiter, type Rate } from '../http/rate-limiter.js';
import { RequestBody } from '../http/request-body.js';
import { ACCESS, type Access, type CallerRequest } from '../http/route.js';
import { Settings } from '../settings/settings.js';
import { addressKey } from './address-key.js';
import { RouteLimits } from './route-limits.js';
import { Sessions } from './sessions.js';

/** A gym shares one address, so the limits by address leave room for a class arriving at once. */
export const RATES = {
  user: { burst: 2_000, perSecond: 100 },
  guest: { burst: 600, perSecond: 20 },
  credentials: { burst: 200, perSecond: 2 },
} as const satisfies Record<string, Rate>;

/** Denies every route that `@Route` has not opened, and counts requests against their rates. */
@Injectable()
export class AccessGuard implements CanActivate {
  private readonly limiters: Record<keyof typeof RATES, RateLimiter> | undefined;
  private readonly routeLimits: RouteLimits | undefined;

  constructor(
    private readonly sessions: Sessions,
    private readonly admins: AdminAccess,
    settings: Settings,
    clock: Clock,
  ) {
    if (!settings.abuseLimits) return;
    this.routeLimits = new RouteLimits(clock);
    this.limiters = {
      user: new RateLimiter(RATES.user, clock),
      guest: new RateLimiter(RATES.guest, clock),
      credentials: new RateLimiter(RATES.credentials, clock),
    };
  }

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const request = context.switchToHttp().getRequest<CallerRequest>();
    const access = Reflect.getMetadata(ACCESS, context.getHandler()) as Access | undefined;
    try {
      await this.admit(access, context, request);
      this.routeLimits?.spend(context.getHandler(), request);
      if (access !== 'probe') await joinLoad(request);
      return true;
    } catch (error) {
      // Whoever has no token that works is a guest, and is rated as one.
      if (error instanceof Problem && error.status === 401)
        this.spend('guest', addressKey(request));
      throw error;
    }
  }

  private async admit(
    access: Access | undefined,
    context: ExecutionContext,
    request: CallerRequest,
  ): Promise<boolean> {
    const isGuest = request.headers.authorization === undefined;
    switch (access) {
      case undefined:
        throw new Problem('NOT_FOUND', requestMessages.noSuchRoute());
      case 'probe':
        return true;
      case 'credentials':
        return this.spend('credentials', addressKey(request));
      case 'public':
        return this.spend('guest', addressKey(request));
      case 'userOrGuest':
        return isGuest ? this.spend('guest', addressKey(request)) : this.admitUser(request);
      case 'user':
        return this.admitUser(request);
      case 'admin':
        return this.admins.admit(bearerToken(request), context);
    }
  }

  private async admitUser(request: CallerRequest): Promise<boolean> {
    request.caller = await this.sessions.authenticate(bearerToken(request));
    return this.spend('user', request.caller.userId);
  }

  private spend(rate: keyof typeof RATES, key: string): true {
    this.limiters?.[rate].spend(key);
    return true;
  }
}

/** Holds with the abuse limits off too. A request with a body takes its turn once that has come. */
function joinLoad(request: AdminRequest): Promise<void> | undefined {
  const { caller, keyHolder, body } = request;
  const visit = visitOf(request);
  if (caller) visit.admit(caller.userId, OVERLOAD.requestsPerUser);
  else if (keyHolder) visit.admit(`key ${keyHolder.name}`, OVERLOAD.requestsPerUser);
  else visit.admit(addressKey(request), OVERLOAD.requestsPerAddress);
  const { 'content-length': length = '0', 'transfer-encoding': chunked } = request.headers;
  const awaitsBody = body instanceof RequestBody && (length !== '0' || chunked !== undefined);
  return awaitsBody ? undefined : visit.takeTurn();
}

function bearerToken({ headers }: CallerRequest): string {
  const token = /^Bearer +(\S+)$/i.exec(headers.authorization ?? '')?.[1];
  if (token !== undefined) return token;
  throw new Problem('UNAUTHORIZED', accountMessages.needsToken());
}
