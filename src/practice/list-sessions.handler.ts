import { Query, QueryHandler, type IQueryHandler } from '@nestjs/cqrs';
import { Database } from '../../infra/postgres/database.js';
import { historyProjection } from '../../projections/history/history-projection.js';
import { listSessions, type ListedSession } from '../../projections/history/session-queries.js';
import { formatListCursor, parseListCursor, type List } from '../http/list-cursor.js';
import type { Caller } from '../http/route.js';
import { ReadBarrier } from '../platform/read-barrier.js';
import type { SessionsQuery } from './practice.dto.js';

export class ListSessions extends Query<List<ListedSession>> {
  constructor(
    readonly caller: Caller,
    readonly query: SessionsQuery,
  ) {
    super();
  }
}

@QueryHandler(ListSessions)
export class ListSessionsHandler implements IQueryHandler<ListSessions> {
  constructor(
    private readonly database: Database,
    private readonly barrier: ReadBarrier,
  ) {}

  async execute({ caller, query }: ListSessions): Promise<List<ListedSession>> {
    const before = parseListCursor('practice', query.cursor);
    const search = { ...query, streamId: caller.userId, before };
    const { sessions, more } = await this.barrier.read(historyProjection, caller.userId, () =>
      listSessions(this.database, search),
    );
    const last = more ? sessions.at(-1) : undefined;
    const place = last && { number: Date.parse(last.startedAt), id: last.id };
    return { items: sessions, next: place ? formatListCursor('practice', place) : null };
  }
}
