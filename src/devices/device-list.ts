import { Inject, Injectable } from '@nestjs/common';
import { accountMessages } from '../../domain/messages/en/account.js';
import { Clock } from '../../infra/clock.js';
import { listDevices, type DeviceRef, type DeviceRow } from '../../infra/devices/presence-store.js';
import { unlessDeleted, type EventLog } from '../../infra/event-log/event-log.js';
import { Database } from '../../infra/postgres/database.js';
import { formatListCursor, parseListCursor, type List } from '../http/list-cursor.js';
import { Problem } from '../http/problem.js';
import { EVENT_LOG } from '../platform/tokens.js';
import type { DevicesQuery } from './devices.dto.js';

const PARALLEL_READS = 8;

export interface AdminDevice extends Omit<DeviceRow, 'listId'> {
  readonly headOplogId: number;
  readonly lag: number;
}

/** Devices as an admin sees them, with how far each is behind its user's log. */
@Injectable()
export class DeviceList {
  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
    @Inject(EVENT_LOG) private readonly log: EventLog,
  ) {}

  async page(query: DevicesQuery): Promise<List<AdminDevice>> {
    const { limit, cursor, online } = query;
    const rows = await listDevices(this.database.knex, this.clock.now(), {
      ...query,
      online: online === undefined ? undefined : online === 'true',
      before: parseListCursor('devices', cursor),
      limit: limit + 1,
    });
    const last = rows.length > limit ? rows[limit - 1] : undefined;
    const next = last && formatListCursor('devices', { number: +last.signedInAt, id: last.listId });
    return { items: await this.withLag(rows.slice(0, limit)), next: next ?? null };
  }

  async one(device: DeviceRef): Promise<AdminDevice> {
    const [found] = (await this.page({ ...device, limit: 1 })).items;
    if (found === undefined) throw new Problem('NOT_FOUND', accountMessages.noSuchDevice());
    return found;
  }

  private async withLag(rows: readonly DeviceRow[]): Promise<AdminDevice[]> {
    const heads = new Map<string, number>();
    for (const users = [...new Set(rows.map(({ userId }) => userId))]; users.length > 0;) {
      const reads = users.splice(0, PARALLEL_READS).map(async (userId) => {
        heads.set(userId, (await unlessDeleted(this.log.head(userId)))?.oplogId ?? 0);
      });
      await Promise.all(reads);
    }
    return rows.map((row) => {
      const headOplogId = heads.get(row.userId) ?? 0;
      const lag = Math.max(0, headOplogId - (row.acknowledgedOplogId ?? 0));
      return { ...row, listId: undefined, headOplogId, lag };
    });
  }
}
