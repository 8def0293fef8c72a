import { Inject, Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import type { ProblemCode } from '../../../domain/error-codes.js';
import { outageMessages } from '../../../domain/messages/en/outage.js';
import { requestMessages } from '../../../domain/messages/en/request.js';
import { Clock } from '../../../infra/clock.js';
import type { EventLog } from '../../../infra/event-log/event-log.js';
import { Wakeup } from '../../../infra/wakeup.js';
import { Sessions } from '../../accounts/sessions.js';
import { CommandBoard } from '../../devices/command-board.js';
import { nodeCapacity } from '../../http/overload/capacity.js';
import { Problem } from '../../http/problem.js';
import type { Caller } from '../../http/route.js';
import { EVENT_LOG } from '../../platform/tokens.js';
import { Settings } from '../../settings/settings.js';

export const LIVE_LIMITS = { perUser: 32, perNode: nodeCapacity().liveConnections } as const;

const EXPIRY_CHECK_MS = 1_000;

export type EndReason =
  Extract<ProblemCode, 'UNAUTHORIZED' | 'TOKEN_EXPIRED' | 'UNAVAILABLE'> | 'GONE';

/** One waiting pull or open stream. It is woken, never handed events, so it buffers none. */
export class Follower extends Wakeup {
  ended: EndReason | undefined;

  constructor(readonly caller: Caller) {
    super();
  }

  end(reason: EndReason): void {
    this.ended ??= reason;
    this.wake();
  }
}

/** Wakes a user's connections on this node when their stream grows on any node. */
@Injectable()
export class LiveHub implements OnModuleInit, OnModuleDestroy {
  private readonly byUser = new Map<string, Set<Follower>>();
  private count = 0;
  private unfollow: (() => void) | undefined;
  private expiryCheck: NodeJS.Timeout | undefined;

  constructor(
    @Inject(EVENT_LOG) private readonly log: EventLog,
    private readonly sessions: Sessions,
    private readonly settings: Settings,
    private readonly clock: Clock,
    private readonly draining: AbortSignal,
    private readonly board: CommandBoard,
  ) {}

  get connections(): number {
    return this.count;
  }

  onModuleInit(): void {
    this.unfollow = this.log.follow((streamIds) => {
      for (const userId of streamIds === 'all' ? this.byUser.keys() : streamIds) this.wake(userId);
    });
    this.board.onCommand((userId) => this.wake(userId));
    this.sessions.onEnded((ids) =>
      this.endWhere('UNAUTHORIZED', ({ sessionId }) => ids.has(sessionId)),
    );
    this.draining.addEventListener('abort', () => this.endWhere('UNAVAILABLE', () => true));
    this.expiryCheck = setInterval(() => {
      const now = this.clock.now();
      this.endWhere('TOKEN_EXPIRED', ({ expiresAt }) => now >= expiresAt);
    }, EXPIRY_CHECK_MS);
  }

  onModuleDestroy(): void {
    clearInterval(this.expiryCheck);
    this.unfollow?.();
  }

  /** Runs `work` with a follower that misses no append made from now on. */
  async following<T>(caller: Caller, work: (follower: Follower) => Promise<T>): Promise<T> {
    const { userId } = caller;
    const followers = this.byUser.get(userId) ?? new Set();
    if (this.count >= LIVE_LIMITS.perNode || this.draining.aborted) {
      throw new Problem('UNAVAILABLE', outageMessages.liveFull());
    }
    if (this.settings.abuseLimits && followers.size >= LIVE_LIMITS.perUser) {
      throw new Problem('RATE_LIMITED', requestMessages.liveLimit({ max: LIVE_LIMITS.perUser }));
    }
    const follower = new Follower(caller);
    this.byUser.set(userId, followers.add(follower));
    this.count++;
    try {
      return await work(follower);
    } finally {
      this.count--;
      followers.delete(follower);
      if (followers.size === 0) this.byUser.delete(userId);
    }
  }

  private wake(userId: string): void {
    for (const follower of this.byUser.get(userId) ?? []) follower.wake();
  }

  private endWhere(reason: EndReason, matches: (caller: Caller) => boolean): void {
    for (const followers of this.byUser.values()) {
      for (const follower of followers) if (matches(follower.caller)) follower.end(reason);
    }
  }
}
