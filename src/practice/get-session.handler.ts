import { Query, QueryHandler, type IQueryHandler } from '@nestjs/cqrs';
import { practiceLogMessages } from '../../domain/messages/en/practice-log.js';
import { Database } from '../../infra/postgres/database.js';
import { historyProjection } from '../../projections/history/history-projection.js';
import { sessionDetail, type SessionDetail } from '../../projections/history/session-queries.js';
import { Problem } from '../http/problem.js';
import type { Caller } from '../http/route.js';
import { ReadBarrier } from '../platform/read-barrier.js';

export class GetSession extends Query<SessionDetail> {
  constructor(
    readonly caller: Caller,
    readonly sessionId: string,
  ) {
    super();
  }
}

@QueryHandler(GetSession)
export class GetSessionHandler implements IQueryHandler<GetSession> {
  constructor(
    private readonly database: Database,
    private readonly barrier: ReadBarrier,
  ) {}

  async execute({ caller, sessionId }: GetSession): Promise<SessionDetail> {
    const session = await this.barrier.read(historyProjection, caller.userId, () =>
      sessionDetail(this.database, caller.userId, sessionId),
    );
    if (session === undefined) throw new Problem('NOT_FOUND', practiceLogMessages.noSuchSession());
    return session;
  }
}
