import { Inject, Injectable } from '@nestjs/common';
import { syntheticLife, syntheticUserId } from '../../domain/analytics/seed/synthetic-life.js';
import { Clock } from '../../infra/clock.js';
import type { EventLog } from '../../infra/event-log/event-log.js';
import { fingerprint } from '../../infra/fingerprint.js';
import { closeAccounts } from '../../infra/identity/close-account.js';
import { isErased } from '../../infra/identity/erasure-ledger.js';
import { syntheticUserIds } from '../../infra/identity/synthetic-users.js';
import { findUser, insertUser } from '../../infra/identity/user-store.js';
import { Database } from '../../infra/postgres/database.js';
import { addTelemetry } from '../../infra/telemetry/telemetry-store.js';
import { EVENT_LOG } from '../platform/tokens.js';
import { Settings } from '../settings/settings.js';

const REMOVED_AT_ONCE = 1_000;

/** A synthetic user has no address, password or device, so nothing can reach one or sign in as one. */
@Injectable()
export class Seeder {
  constructor(
    private readonly database: Database,
    @Inject(EVENT_LOG) private readonly log: EventLog,
    private readonly settings: Settings,
    private readonly clock: Clock,
  ) {}

  /** Gives the number of events appended, or nothing if that user was there already. */
  async add(seed: number, number: number, days: number): Promise<number | undefined> {
    const { knex } = this.database;
    const story = `${seed}/${number}`;
    const userId = await this.idOf(story);
    const existed = (await findUser(knex, { id: userId })) !== undefined;
    if (existed && (await this.log.head(userId)).oplogId > 0) return undefined;

    const values = this.settings.productValues;
    const life = syntheticLife({ userId, story, days, values, fingerprint, now: this.clock.now() });
    const user = { id: userId, email: null, passwordHash: null, emailVerified: false };
    const displayName = `Synthetic user ${seed}-${number}`;
    await knex.transaction(async (trx) => {
      // Two runs of one seed take turns, and the second finds the user there.
      await trx.raw('SELECT pg_advisory_xact_lock(hashtextextended(?, 0))', [userId]);
      if ((await findUser(trx, { id: userId })) !== undefined) return;
      await insertUser(trx, { ...user, displayName }, life.signedUpAt);
      await addTelemetry(trx, life.telemetry);
    });
    // The events come last, so that a run cut short leaves none without an account to erase.
    if (life.records.length === 0) return existed ? undefined : 0;
    const outcome = await this.log.append(userId, 0, life.records);
    return outcome === 'appended' ? life.records.length : undefined;
  }

  /** Starts the erasure of some synthetic users, and gives their number. */
  async removeSome(): Promise<number> {
    const { knex } = this.database;
    const userIds = await syntheticUserIds(knex, REMOVED_AT_ONCE);
    await knex.transaction((trx) => closeAccounts(trx, userIds, this.clock.now()));
    return userIds.length;
  }

  /** An erased id is never used again, so the same story then gets another. */
  private async idOf(story: string): Promise<string> {
    for (let generation = 0; ; generation++) {
      const userId = syntheticUserId(`${story}/${generation}`);
      if (!(await isErased(this.database, userId))) return userId;
    }
  }
}
