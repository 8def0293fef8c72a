import { Injectable } from '@nestjs/common';
import { isJsonObject, type JsonObject } from '../../domain/json/json-value.js';
import type { Op } from '../../domain/sync/op.js';
import type { Day } from '../../domain/time/calendar.js';
import { firstZone, isTimeZone, localDay } from '../../domain/time/zone.js';
import { Clock } from '../../infra/clock.js';
import { signedInDevices } from '../../infra/identity/device-store.js';
import { Database } from '../../infra/postgres/database.js';
import { lastPractice } from '../../projections/history/session-queries.js';
import { HeadStore } from '../../projections/state/head-store.js';
import type { Caller } from '../http/route.js';
import { OpFacts } from '../platform/op-facts.js';

export interface Today {
  readonly today: Day;
  readonly timeZone: string;
}

/** Finds the zone by which a user's days are counted, when the request does not name one. */
@Injectable()
export class UserDays {
  constructor(
    private readonly database: Database,
    private readonly heads: HeadStore,
    private readonly clock: Clock,
    facts: OpFacts,
  ) {
    facts.register('APPEND_LOG', async (userId, op) =>
      startsWithoutZone(op) ? { deviceZones: await this.deviceZones(userId) } : undefined,
    );
  }

  async today(caller: Caller, asked?: string): Promise<Today> {
    const timeZone = asked ?? (await this.zoneOf(caller));
    return { today: localDay(this.clock.now(), timeZone), timeZone };
  }

  private async zoneOf({ userId, deviceId }: Caller): Promise<string> {
    const ref = { entityType: 'settings', entityId: userId };
    const chosen = await this.heads.read(userId, (state) => state.entity(ref)?.data?.timeZone);
    if (isTimeZone(chosen)) return chosen;
    const last = await lastPractice(this.database, userId);
    return firstZone(last?.timeZone ?? (await this.deviceZones(userId))[deviceId]);
  }

  private async deviceZones(userId: string): Promise<JsonObject> {
    const devices = await signedInDevices(this.database.knex, userId, this.clock.now());
    return Object.fromEntries(devices.map(({ id, timeZone }) => [id, timeZone]));
  }
}

function startsWithoutZone({ payload: { entries } }: Op): boolean {
  const first = Array.isArray(entries) ? entries[0] : undefined;
  return isJsonObject(first) && first.kind === 'start' && !isTimeZone(first.timeZone);
}
