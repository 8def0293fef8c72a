import { Injectable } from '@nestjs/common';
import {
  applyReport,
  bestSubscription,
  type StoreReport,
} from '../../domain/entitlements/app-store.js';
import type { EntitlementSnapshot } from '../../domain/entitlements/entitlement-snapshot.js';
import { decideSubscriptionChange } from '../../domain/entitlements/subscription-change.js';
import {
  lockOwners,
  lockRecord,
  recordsOf,
  saveRecord,
} from '../../infra/billing/app-store-records.js';
import {
  clearOutbox,
  readSubscriptionState,
  saveSubscriptionState,
} from '../../infra/billing/subscription-states.js';
import { Clock } from '../../infra/clock.js';
import { Database, type Sql } from '../../infra/postgres/database.js';
import { HeadStore } from '../../projections/state/head-store.js';
import { Decisions } from '../platform/decisions.js';
import { Settings } from '../settings/settings.js';

/**
 * Takes a report from Apple to its user's log, in three writes: the rows with an outbox entry, the
 * event, and the entry's removal. After a crash a worker repeats the last two, which is harmless.
 */
@Injectable()
export class Subscriptions {
  constructor(
    private readonly database: Database,
    private readonly heads: HeadStore,
    private readonly decisions: Decisions,
    private readonly settings: Settings,
    private readonly clock: Clock,
  ) {}

  /** Gives the snapshot of the subscription's owner, if it has one. */
  async record(
    report: StoreReport,
    claimantId?: string,
  ): Promise<{ ownerId: string | null; snapshot?: EntitlementSnapshot }> {
    const { ownerId, formerOwnerId } = await this.database.transaction((sql) =>
      this.store(sql, report, claimantId),
    );
    const snapshot = ownerId === null ? undefined : await this.publish(ownerId);
    if (formerOwnerId !== null) await this.publish(formerOwnerId);
    return { ownerId, snapshot };
  }

  /** Brings a user's log up to their stored state. Undefined if they have none. */
  async publish(userId: string): Promise<EntitlementSnapshot | undefined> {
    const stored = await readSubscriptionState(this.database, userId);
    if (stored === undefined) return undefined;
    const { snapshot } = await this.heads.write(userId, (state) =>
      decideSubscriptionChange(this.decisions.context(state, { userId, deviceId: null }), stored),
    );
    await clearOutbox(this.database, userId, stored.asOf);
    return snapshot;
  }

  private async store(
    sql: Sql,
    report: StoreReport,
    claimantId: string | undefined,
  ): Promise<{ ownerId: string | null; formerOwnerId: string | null }> {
    const before = await lockRecord(sql, report);
    const heldBy = before?.ownerId ?? undefined;
    const named = [heldBy, report.buyerId, claimantId].filter((id) => id !== undefined);
    const users = await lockOwners(sql, named);
    const record = applyReport(before, report, { claimantId, isUser: (id) => users.has(id) });
    await saveRecord(sql, report, record);

    const { ownerId } = record;
    const formerOwnerId = heldBy && heldBy !== ownerId && users.has(heldBy) ? heldBy : null;
    for (const userId of [ownerId, formerOwnerId].filter((id) => id !== null)) {
      const best = bestSubscription(await recordsOf(sql, userId), this.settings.productValues);
      await saveSubscriptionState(sql, userId, best, this.clock.now());
    }
    return { ownerId, formerOwnerId };
  }
}
