import { Injectable } from '@nestjs/common';
import { nextInOutbox } from '../../infra/billing/subscription-states.js';
import { Database } from '../../infra/postgres/database.js';
import type { Job } from '../../infra/worker-loop.js';
import { Subscriptions } from './subscriptions.js';

/** Finishes plan changes that a crash or an outage left short of the log. It needs no settings. */
@Injectable()
export class SubscriptionOutboxJob implements Job {
  readonly name = 'subscription-outbox';
  readonly gatherMs = 1_000;
  private after: string | undefined;
  private failure: Error | undefined;

  constructor(
    private readonly database: Database,
    private readonly subscriptions: Subscriptions,
  ) {}

  async step(): Promise<boolean> {
    this.after = await nextInOutbox(this.database, this.after);
    if (this.after !== undefined) {
      // A failure waits for the end of the pass, so that one user's log holds up nobody else's.
      await this.subscriptions.publish(this.after).catch((error: Error) => (this.failure = error));
      return true;
    }
    const { failure } = this;
    this.failure = undefined;
    if (failure !== undefined) throw failure;
    return false;
  }
}
