import { Controller, Get, Param, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { Change, EntityRef } from '../../domain/log/event.js';
import type { Version } from '../../domain/sync/entity-history.js';
import { IdParams } from '../http/id-params.js';
import { ListQuery, type List } from '../http/list-cursor.js';
import { CurrentCaller, Route, type Caller } from '../http/route.js';
import { ConflictHistory, type ConflictDetail, type ConflictItem } from './conflict-history.js';
import { EntityHistory, type DeletedItem } from './entity-history.js';
import {
  ConflictsQuery,
  EntityParams,
  FetchQuery,
  TypeParams,
  VersionParams,
} from './history.dto.js';

const refOf = ({ type, id }: EntityParams): EntityRef => ({ entityType: type, entityId: id });

@ApiTags('History')
@Controller('v1')
export class HistoryController {
  constructor(
    private readonly entities: EntityHistory,
    private readonly conflicts: ConflictHistory,
  ) {}

  @Get('entities/:type')
  @Route({
    access: 'user',
    summary: 'Fetch entities by id, to repair a device',
    answer: 'ChangeList',
  })
  fetch(
    @CurrentCaller() { userId }: Caller,
    @Param() { type }: TypeParams,
    @Query() query: FetchQuery,
  ): Promise<List<Change>> {
    return this.entities.fetch(userId, type, query);
  }

  @Get('entities/:type/:id')
  @Route({ access: 'user', summary: 'Get an entity as it is now', answer: 'Change' })
  current(@CurrentCaller() { userId }: Caller, @Param() params: EntityParams): Promise<Change> {
    return this.entities.current(userId, refOf(params));
  }

  @Get('entities/:type/:id/versions')
  @Route({
    access: 'user',
    summary: "List an entity's versions, newest first",
    answer: 'VersionList',
  })
  versions(
    @CurrentCaller() { userId }: Caller,
    @Param() params: EntityParams,
    @Query() query: ListQuery,
  ): Promise<List<Version>> {
    return this.entities.versions(userId, refOf(params), query);
  }

  @Get('entities/:type/:id/versions/:revision')
  @Route({ access: 'user', summary: 'Get one version of an entity', answer: 'Version' })
  version(@CurrentCaller() { userId }: Caller, @Param() params: VersionParams): Promise<Version> {
    return this.entities.version(userId, refOf(params), params.revision);
  }

  @Get('recently-deleted')
  @Route({
    access: 'user',
    summary: 'List what was deleted in the last 30 days',
    answer: 'DeletedList',
  })
  recentlyDeleted(
    @CurrentCaller() { userId }: Caller,
    @Query() query: ListQuery,
  ): Promise<List<DeletedItem>> {
    return this.entities.recentlyDeleted(userId, query);
  }

  @Get('conflicts')
  @Route({ access: 'user', summary: 'List conflicts, newest first', answer: 'ConflictList' })
  listConflicts(
    @CurrentCaller() { userId }: Caller,
    @Query() query: ConflictsQuery,
  ): Promise<List<ConflictItem>> {
    return this.conflicts.list(userId, query);
  }

  @Get('conflicts/:id')
  @Route({
    access: 'user',
    summary: 'Get a conflict with its four versions',
    answer: 'ConflictDetail',
  })
  conflict(
    @CurrentCaller() { userId }: Caller,
    @Param() { id }: IdParams,
  ): Promise<ConflictDetail> {
    return this.conflicts.get(userId, id);
  }
}
