import { Query, QueryHandler, type IQueryHandler } from '@nestjs/cqrs';
import { maintenanceOn, type Maintenance } from '../../domain/practice/maintenance.js';
import { Database } from '../../infra/postgres/database.js';
import { historyProjection } from '../../projections/history/history-projection.js';
import { maintenanceFacts } from '../../projections/history/practice-facts.js';
import type { Caller } from '../http/route.js';
import { ReadBarrier } from '../platform/read-barrier.js';
import type { TodayQuery } from './practice.dto.js';
import { UserDays, type Today } from './user-days.js';

export class GetMaintenance extends Query<Today & Maintenance> {
  constructor(
    readonly caller: Caller,
    readonly query: TodayQuery,
  ) {
    super();
  }
}

@QueryHandler(GetMaintenance)
export class GetMaintenanceHandler implements IQueryHandler<GetMaintenance> {
  constructor(
    private readonly database: Database,
    private readonly barrier: ReadBarrier,
    private readonly days: UserDays,
  ) {}

  async execute({ caller, query }: GetMaintenance): Promise<Today & Maintenance> {
    const [day, facts] = await this.barrier.read(historyProjection, caller.userId, () =>
      Promise.all([
        this.days.today(caller, query.timeZone),
        maintenanceFacts(this.database, caller.userId),
      ]),
    );
    return { ...day, ...maintenanceOn(facts, day.today) };
  }
}
