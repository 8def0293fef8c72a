import { Controller, Get, Inject, Param, Post } from '@nestjs/common';
import { ApiParam, ApiTags } from '@nestjs/swagger';
import { requestMessages } from '../../domain/messages/en/request.js';
import type { EventLog } from '../../infra/event-log/event-log.js';
import { Database } from '../../infra/postgres/database.js';
import { PROJECTIONS } from '../../projections/projections.js';
import {
  projectionStatus,
  type ProjectionStatus,
} from '../../projections/runtime/projection-status.js';
import { startRebuild } from '../../projections/runtime/projection-tables.js';
import type { List } from '../http/list-cursor.js';
import { Problem } from '../http/problem.js';
import { Route } from '../http/route.js';
import { EVENT_LOG } from '../platform/tokens.js';

const NAMES = PROJECTIONS.map(({ name }) => name);

@ApiTags('Admin')
@Controller('v1/admin/projections')
export class ProjectionsController {
  constructor(
    private readonly database: Database,
    @Inject(EVENT_LOG) private readonly log: EventLog,
  ) {}

  @Get()
  @Route({
    access: 'admin',
    audit: false,
    summary: "See each projection's status and lag",
    answer: 'ProjectionList',
  })
  async list(): Promise<List<ProjectionStatus>> {
    const statuses = PROJECTIONS.map((projection) =>
      projectionStatus(this.database, this.log, projection),
    );
    return { items: await Promise.all(statuses), next: null };
  }

  @Post(':name/rebuild')
  @Route({
    access: 'admin',
    summary: 'Rebuild a projection from the log',
    description: 'A worker fills new tables beside the live ones, and switches once they catch up.',
    status: 202,
    answer: 'RebuildStarted',
  })
  @ApiParam({ name: 'name', enum: NAMES })
  async rebuild(@Param('name') name: string): Promise<{ name: string; status: 'rebuilding' }> {
    const projection = PROJECTIONS.find((known) => known.name === name);
    if (projection === undefined)
      throw new Problem('NOT_FOUND', requestMessages.noSuchProjection({ names: NAMES.join(', ') }));
    await startRebuild(this.database, projection);
    return { name, status: 'rebuilding' };
  }
}
