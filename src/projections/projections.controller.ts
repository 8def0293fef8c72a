import { Controller, Delete, Get, Inject, Param, Post, Query } from '@nestjs/common';
import { ApiParam, ApiTags } from '@nestjs/swagger';
import { adminMessages } from '../../domain/messages/en/admin.js';
import { requestMessages } from '../../domain/messages/en/request.js';
import type { EventLog } from '../../infra/event-log/event-log.js';
import { Database } from '../../infra/postgres/database.js';
import { PROJECTIONS } from '../../projections/projections.js';
import { parkedStreams, projectionStatus } from '../../projections/runtime/projection-status.js';
import type {
  ParkedStream,
  ProjectionStatus,
} from '../../projections/runtime/projection-status.js';
import {
  cancelRebuild,
  pauseProjection,
  startRebuild,
} from '../../projections/runtime/projection-tables.js';
import { streamsTable, type Projection } from '../../projections/runtime/projection.js';
import { retryParked } from '../../projections/runtime/stream-marks.js';
import type { Verification } from '../../projections/runtime/verify-streams.js';
import { Audit, type AuditNote } from '../admin/admin-request.js';
import { pageOf } from '../admin/list-page.js';
import { IdParams } from '../http/id-params.js';
import type { List } from '../http/list-cursor.js';
import { Problem } from '../http/problem.js';
import { Route } from '../http/route.js';
import { EVENT_LOG } from '../platform/tokens.js';
import { ParkedQuery, RetryQuery, VerifyQuery } from './projections.dto.js';
import { Replays } from './replays.js';

const NAMES = PROJECTIONS.map(({ name }) => name);
const Named = ApiParam({ name: 'name', enum: NAMES });

@ApiTags('Projections')
@Controller('v1/admin')
export class ProjectionsController {
  constructor(
    private readonly database: Database,
    @Inject(EVENT_LOG) private readonly log: EventLog,
    private readonly replays: Replays,
  ) {}

  @Get('projections')
  @Route({
    access: 'admin',
    audit: false,
    summary: "See each projection's status and lag",
    answer: 'ProjectionList',
  })
  async list(): Promise<List<ProjectionStatus>> {
    return { items: await Promise.all(NAMES.map((name) => this.status(name))), next: null };
  }

  @Get('projections/:name')
  @Route({ access: 'admin', audit: false, summary: 'See one projection', answer: 'Projection' })
  @Named
  status(@Param('name') name: string): Promise<ProjectionStatus> {
    return projectionStatus(this.database, this.log, find(name));
  }

  @Post('projections/:name/rebuild')
  @Route({
    access: 'admin',
    summary: 'Rebuild a projection from the log',
    description: 'A worker fills new tables beside the live ones, and switches once they catch up.',
    status: 202,
    answer: 'RebuildStarted',
  })
  @Named
  async rebuild(
    @Param('name') name: string,
  ): Promise<{ name: string; status: 'rebuilding'; generation: string }> {
    return {
      name,
      status: 'rebuilding',
      generation: await startRebuild(this.database, find(name)),
    };
  }

  @Delete('projections/:name/rebuild')
  @Route({
    access: 'admin',
    summary: 'Cancel a rebuild, if one is under way',
    answer: 'Projection',
  })
  @Named
  async cancel(@Param('name') name: string): Promise<ProjectionStatus> {
    if (await cancelRebuild(this.database, find(name))) return this.status(name);
    throw new Problem('PROJECTION_STATE', adminMessages.rebuildNeeded());
  }

  @Post('users/:id/projections/:name/rebuild')
  @Route({ access: 'admin', summary: "Rebuild one user's rows, at once", answer: 'UserRebuilt' })
  @Named
  async rebuildUser(
    @Param() { id }: IdParams,
    @Param('name') name: string,
  ): Promise<{ name: string; userId: string; oplogId: number }> {
    return { name, userId: id, oplogId: await this.replays.rebuildUser(find(name), id) };
  }

  @Post('projections/:name/pause')
  @Route({ access: 'admin', summary: 'Stop a projection and its rebuild', answer: 'Projection' })
  @Named
  async pause(@Param('name') name: string): Promise<ProjectionStatus> {
    await pauseProjection(this.database, find(name), true);
    return this.status(name);
  }

  @Post('projections/:name/resume')
  @Route({ access: 'admin', summary: 'Let a paused projection go on', answer: 'Projection' })
  @Named
  async resume(@Param('name') name: string): Promise<ProjectionStatus> {
    await pauseProjection(this.database, find(name), false);
    return this.status(name);
  }

  @Get('projections/:name/verify')
  @Route({
    access: 'admin',
    summary: 'Replay a page of streams beside the live tables, and report rows that differ',
    description: 'It changes nothing. Follow `next` to the end, and add up the counts.',
    answer: 'Verification',
  })
  @Named
  verify(
    @Param('name') name: string,
    @Query() { cursor, userId }: VerifyQuery,
    @Audit() note: AuditNote,
  ): Promise<Verification> {
    note({ userId: userId ?? null });
    return this.replays.verify(find(name), { from: cursor, only: userId });
  }

  @Get('projections/:name/parked')
  @Route({
    access: 'admin',
    summary: 'List the parked streams',
    answer: 'ParkedList',
  })
  @Named
  async parked(
    @Param('name') name: string,
    @Query() { cursor, limit }: ParkedQuery,
  ): Promise<List<ParkedStream>> {
    const streams = await parkedStreams(this.database, find(name), cursor, limit + 1);
    return pageOf(streams, limit, ({ streamId }) => streamId);
  }

  @Post('projections/:name/retry')
  @Route({
    access: 'admin',
    summary: 'Have a worker try parked streams again',
    status: 202,
    answer: 'ParkedRetried',
  })
  @Named
  async retry(
    @Param('name') name: string,
    @Query() { userId }: RetryQuery,
    @Audit() note: AuditNote,
  ): Promise<{ name: string; retried: number }> {
    const retried = await retryParked(this.database, streamsTable(find(name).name, 'live'), userId);
    note({ userId: userId ?? null, retried });
    return { name, retried };
  }
}

function find(name: string): Projection {
  const projection = PROJECTIONS.find((known) => known.name === name);
  if (projection !== undefined) return projection;
  throw new Problem('NOT_FOUND', requestMessages.noSuchProjection({ names: NAMES.join(', ') }));
}
