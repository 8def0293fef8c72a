import { Module } from '@nestjs/common';
import { EntitlementsController } from './entitlements.controller.js';
import { GetEntitlementsHandler } from './get-entitlements.handler.js';
import { GetGateFactsHandler } from './get-gate-facts.handler.js';
import { GrantPlanHandler } from './grant-plan.handler.js';

@Module({
  controllers: [EntitlementsController],
  providers: [GetEntitlementsHandler, GetGateFactsHandler, GrantPlanHandler],
})
export class EntitlementsModule {}
