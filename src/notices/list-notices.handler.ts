import { Query, QueryHandler, type IQueryHandler } from '@nestjs/cqrs';
import { CATALOG_STREAM } from '../../domain/catalog/catalog-stream.js';
import { heldNotices } from '../../domain/notices/decide-notice.js';
import { NOTICE_LIMITS } from '../../domain/notices/notice-limits.js';
import { shownNotices, type ShownNotice } from '../../domain/notices/shown-notices.js';
import { Clock } from '../../infra/clock.js';
import { listDevices } from '../../infra/devices/presence-store.js';
import { countHandovers, readHandovers } from '../../infra/notices/handover-store.js';
import { Database } from '../../infra/postgres/database.js';
import { HeadStore } from '../../projections/state/head-store.js';
import { formatListCursor, parseListCursor, type List } from '../http/list-cursor.js';
import type { Caller } from '../http/route.js';
import type { NoticesQuery } from './notices.dto.js';

export class ListNotices extends Query<List<ShownNotice>> {
  constructor(
    readonly caller: Caller,
    readonly query: NoticesQuery,
  ) {
    super();
  }
}

@QueryHandler(ListNotices)
export class ListNoticesHandler implements IQueryHandler<ListNotices> {
  constructor(
    private readonly database: Database,
    private readonly heads: HeadStore,
    private readonly clock: Clock,
  ) {}

  async execute({ caller, query }: ListNotices): Promise<List<ShownNotice>> {
    const { userId, deviceId } = caller;
    const after = parseListCursor('notices', query.cursor) ?? { number: -1, id: '' };
    const now = this.clock.now();
    const [own, shared, [known], handovers] = await Promise.all([
      this.heads.read(userId, heldNotices),
      this.heads.read(CATALOG_STREAM, heldNotices),
      listDevices(this.database.knex, now, { userId, deviceId }),
      readHandovers(this.database, caller),
    ]);
    const device = { ...known, id: deviceId, appVersion: query.appVersion ?? known?.appVersion };
    const rest = shownNotices([...own, ...shared], device, now, handovers).filter(
      ({ sequence, id }) => sequence > after.number || (sequence === after.number && id > after.id),
    );
    const page = rest.slice(0, query.limit);
    const times = await countHandovers(this.database, caller, page);
    const last = rest.length > page.length ? page.at(-1) : undefined;
    return {
      items: page.filter(({ id }) => (times.get(id) ?? 0) <= NOTICE_LIMITS.handovers),
      next: last ? formatListCursor('notices', { number: last.sequence, id: last.id }) : null,
    };
  }
}
