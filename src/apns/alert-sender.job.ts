import { sweepLog, trimUnsent } from '../../infra/apns/notification-log.js';
import { claimNext, usersWithDue } from '../../infra/apns/notification-outbox.js';
import type { Clock } from '../../infra/clock.js';
import type { Sql } from '../../infra/postgres/database.js';
import type { Job } from '../../infra/worker-loop.js';
import type { Alerts } from './alerts.js';
import type { InFlight } from './in-flight.js';
import { APNS_TIMING } from './apns-timing.js';

const SWEEP_MS = 60 * 60_000;
const ROWS_SEEN = 200;
/** After this many, a user's flood makes way for others. */
const TURN = 100;

/** Works through the outbox: many users at once, and one notification at a time for each. */
export class AlertSenderJob implements Job {
  readonly name = 'push-alerts';
  readonly gatherMs = 200;
  private sweptAt = -Infinity;

  constructor(
    private readonly sql: Sql,
    private readonly alerts: Alerts,
    private readonly clock: Clock,
    private readonly inFlight: InFlight,
  ) {}

  async step(stopping: AbortSignal): Promise<boolean> {
    const room = await this.inFlight.room();
    const now = this.clock.now();
    const due = await usersWithDue(this.sql, { now, except: this.inFlight.keys, limit: ROWS_SEEN });
    for (const userId of due.slice(0, room)) {
      this.inFlight.start(userId, () => this.takeTurn(userId, stopping));
    }
    if (now - this.sweptAt >= SWEEP_MS && !(await sweepLog(this.sql, now))) this.sweptAt = now;
    return due.length > room;
  }

  private async takeTurn(userId: string, stopping: AbortSignal): Promise<void> {
    for (let taken = 0; taken < TURN && !stopping.aborted; taken++) {
      const now = this.clock.now();
      const due = await claimNext(this.sql, userId, { now, until: now + APNS_TIMING.claimMs });
      if (due === undefined) break;
      await this.alerts.attempt(due);
    }
    await trimUnsent(this.sql, userId);
  }
}
