import { Body, Controller, Get, Param, Post } from '@nestjs/common';
import { CommandBus, QueryBus } from '@nestjs/cqrs';
import { ApiTags } from '@nestjs/swagger';
import type { EntitlementSnapshot } from '../../domain/entitlements/entitlement-snapshot.js';
import { PLANS, type Plan } from '../../domain/entitlements/entitlement.js';
import type { GateFacts } from '../../domain/entitlements/gate-facts.js';
import { formatTime } from '../../domain/sync/field-schemas.js';
import { Audit, type AuditNote } from '../admin/admin-request.js';
import { TimeField, WordField } from '../http/dto-fields.js';
import { IdParams } from '../http/id-params.js';
import { CurrentCaller, Route, type Caller } from '../http/route.js';
import { GetEntitlements } from './get-entitlements.handler.js';
import { GetGateFacts } from './get-gate-facts.handler.js';
import { GrantPlan } from './grant-plan.handler.js';

class PlanGrantDto {
  @WordField(PLANS)
  plan!: Plan;

  @TimeField({
    optional: true,
    description: 'When it ends. Without it, Pro lasts and a trial is 7 days.',
  })
  until?: number;
}

@ApiTags('Plans')
@Controller('v1')
export class EntitlementsController {
  constructor(
    private readonly commands: CommandBus,
    private readonly queries: QueryBus,
  ) {}

  @Get('entitlements')
  @Route({ access: 'userOrGuest', summary: 'See what the caller may do', answer: 'Entitlements' })
  get(@CurrentCaller() caller: Caller | undefined): Promise<EntitlementSnapshot> {
    return this.queries.execute(new GetEntitlements(caller?.userId));
  }

  @Get('entitlements/facts')
  @Route({
    access: 'user',
    summary: 'Get what a device needs to gate offline',
    answer: 'GateFacts',
  })
  facts(@CurrentCaller() { userId }: Caller): Promise<GateFacts> {
    return this.queries.execute(new GetGateFacts(userId));
  }

  @Post('admin/users/:id/plan')
  @Route({ access: 'admin', summary: "Set a user's plan", answer: 'Entitlements' })
  grant(
    @Param() { id }: IdParams,
    @Body() body: PlanGrantDto,
    @Audit() note: AuditNote,
  ): Promise<EntitlementSnapshot> {
    note({ plan: body.plan, until: body.until === undefined ? null : formatTime(body.until) });
    return this.commands.execute(new GrantPlan(id, body));
  }
}
