import type { Push } from '../../infra/apns/push-gateway.js';
import * as store from '../../infra/apns/silent-push-store.js';
import type { Clock } from '../../infra/clock.js';
import type { Sql } from '../../infra/postgres/database.js';
import type { Job } from '../../infra/worker-loop.js';
import type { Courier } from './courier.js';
import type { InFlight } from './in-flight.js';
import { APNS_TIMING, retryTime } from './apns-timing.js';

const { claimMs, settleMs, silentGapMs, lifeMs } = APNS_TIMING;

/** Tells a device to sync when a change has not reached it by any other way. */
export class SilentSenderJob implements Job {
  readonly name = 'push-silent';
  readonly gatherMs = 500;

  constructor(
    private readonly sql: Sql,
    private readonly courier: Courier,
    private readonly clock: Clock,
    private readonly inFlight: InFlight,
  ) {}

  async step(): Promise<boolean> {
    const limit = await this.inFlight.room();
    const now = this.clock.now();
    const due = await store.claimSilentPushes(this.sql, { now, until: now + claimMs, limit });
    for (const owed of due) this.inFlight.start(owed.sessionId, () => this.attempt(owed, now));
    return due.length === limit;
  }

  private async attempt(owed: store.SilentPush, now: number): Promise<void> {
    const { sessionId, address, registeredAt, pulledTo, changedTo } = owed;
    const settle = (settledTo: number, waitMs: number, sentAt?: number): Promise<void> =>
      store.settleSilentPush(this.sql, sessionId, { settledTo, nextAt: now + waitMs, sentAt });
    if (address === null || registeredAt === null) return settle(changedTo, settleMs);
    // It is keeping up, so any newer change gets its own time to arrive.
    if (pulledTo >= owed.dueFor) return settle(pulledTo, settleMs);

    const to = { ...address, sessionId, registeredAt };
    const outcome = await this.courier.send(to, silentPush(owed, now));
    const retryAt = outcome.kind === 'retry' && retryTime(now, owed.attempts, outcome.afterMs);
    if (retryAt) return store.retrySilentPush(this.sql, sessionId, retryAt);
    return settle(changedTo, silentGapMs, now);
  }
}

function silentPush({ lastAlertAt }: store.SilentPush, now: number): Push {
  // APNs keeps one push for an offline device, and this must not take an alert's place there.
  const alertMayWait = lastAlertAt !== null && now - lastAlertAt.getTime() < lifeMs;
  return {
    type: 'background',
    payload: { aps: { 'content-available': 1 }, type: 'sync' },
    collapseId: 'sync',
    expiresAt: alertMayWait ? 0 : now + lifeMs,
  };
}
