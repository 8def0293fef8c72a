import { Inject, Injectable } from '@nestjs/common';
import { requestMessages } from '../../../domain/messages/en/request.js';
import type { EventLog } from '../../../infra/event-log/event-log.js';
import { Database } from '../../../infra/postgres/database.js';
import { stateProjection } from '../../../projections/state/state-projection.js';
import { Problem } from '../../http/problem.js';
import { ReadBarrier } from '../../platform/read-barrier.js';
import { EVENT_LOG } from '../../platform/tokens.js';
import { CompactPager } from './compact-page.js';
import { eventsPage } from './events-page.js';
import type { Page, PageRequest } from './page.js';

@Injectable()
export class Pages {
  constructor(
    private readonly database: Database,
    @Inject(EVENT_LOG) private readonly log: EventLog,
    private readonly barrier: ReadBarrier,
  ) {}

  async read(request: PageRequest): Promise<Page> {
    if (request.mode === 'compact') {
      // A first sync gains most from the projection. Later pulls are short, and must not wait.
      if (request.cursor === undefined)
        await this.barrier.prefer(stateProjection, request.streamId);
      return new CompactPager(this.database, this.log, request).page();
    }
    if (request.cursor?.compact === undefined) return eventsPage(this.log, request);
    throw new Problem('INVALID_CURSOR', requestMessages.keepCompact());
  }
}
