import { Module } from '@nestjs/common';
import { EntitlementsController } from './entitlements.controller.js';
import { GetEntitlementsHandler } from './get-entitlements.handler.js';
import { GrantPlanHandler } from './grant-plan.handler.js';

@Module({
  controllers: [EntitlementsController],
  providers: [GetEntitlementsHandler, GrantPlanHandler],
})
export class EntitlementsModule {}
