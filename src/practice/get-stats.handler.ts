import { Query, QueryHandler, type IQueryHandler } from '@nestjs/cqrs';
import { streakOfRuns, type Streak } from '../../domain/practice/streak.js';
import type { PracticeTotals } from '../../domain/practice/totals.js';
import { Database } from '../../infra/postgres/database.js';
import { historyProjection } from '../../projections/history/history-projection.js';
import { streakRuns } from '../../projections/history/practice-facts.js';
import { readTotals } from '../../projections/history/totals-queries.js';
import type { Caller } from '../http/route.js';
import { ReadBarrier } from '../platform/read-barrier.js';
import type { StatsQuery } from './practice.dto.js';
import { UserDays, type Today } from './user-days.js';

export interface PracticeStats extends Today, PracticeTotals {
  readonly streak: Streak;
  /** A list was cut at the limit. */
  readonly truncated: boolean;
}

export class GetStats extends Query<PracticeStats> {
  constructor(
    readonly caller: Caller,
    readonly query: StatsQuery,
  ) {
    super();
  }
}

@QueryHandler(GetStats)
export class GetStatsHandler implements IQueryHandler<GetStats> {
  constructor(
    private readonly database: Database,
    private readonly barrier: ReadBarrier,
    private readonly days: UserDays,
  ) {}

  async execute({ caller, query }: GetStats): Promise<PracticeStats> {
    const [day, runs, totals] = await this.barrier.read(historyProjection, caller.userId, () =>
      Promise.all([
        this.days.today(caller, query.timeZone),
        streakRuns(this.database, caller.userId),
        readTotals(this.database, { ...query, streamId: caller.userId }),
      ]),
    );
    return { ...day, streak: streakOfRuns(runs, day.today), ...totals };
  }
}
