import { Controller, Get, Param, Query } from '@nestjs/common';
import { QueryBus } from '@nestjs/cqrs';
import { ApiTags } from '@nestjs/swagger';
import type { EntitlementSnapshot } from '../../../domain/entitlements/entitlement-snapshot.js';
import { Database } from '../../../infra/postgres/database.js';
import { GetEntitlements } from '../../entitlements/get-entitlements.handler.js';
import { IdParams } from '../../http/id-params.js';
import type { List } from '../../http/list-cursor.js';
import { Route } from '../../http/route.js';
import { Audit, type AuditNote } from '../admin-request.js';
import { requireUser } from '../require-user.js';
import { LogQuery, StateQuery } from './user-log.dto.js';
import { UserLog, type LoggedEvent, type PastEntity } from './user-log.js';

@ApiTags('Users')
@Controller('v1/admin/users/:id')
export class UserLogController {
  constructor(
    private readonly log: UserLog,
    private readonly queries: QueryBus,
    private readonly database: Database,
  ) {}

  @Get('plan')
  @Route({ access: 'admin', summary: "See a user's plan", answer: 'Entitlements' })
  async plan(@Param() { id }: IdParams): Promise<EntitlementSnapshot> {
    await requireUser(this.database, id);
    return this.queries.execute(new GetEntitlements(id));
  }

  @Get('log')
  @Route({
    access: 'admin',
    summary: "Read a user's log, the newest first, with each change's state before",
    answer: 'UserLog',
  })
  async events(@Param() { id }: IdParams, @Query() query: LogQuery): Promise<List<LoggedEvent>> {
    await requireUser(this.database, id);
    return this.log.events(id, query);
  }

  @Get('state')
  @Route({
    access: 'admin',
    summary: "See a user's entities as of an oplog id",
    answer: 'UserState',
  })
  async state(
    @Param() { id }: IdParams,
    @Query() query: StateQuery,
    @Audit() note: AuditNote,
  ): Promise<List<PastEntity>> {
    await requireUser(this.database, id);
    const page = await this.log.state(id, query);
    note({ oplogId: page.oplogId });
    return page;
  }
}
