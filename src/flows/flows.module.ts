import { Module } from '@nestjs/common';
import { FlowsController } from './flows.controller.js';
import { GetFlowHandler } from './get-flow.handler.js';
import { GetOutlineHandler } from './get-outline.handler.js';
import { ListFlowsHandler } from './list-flows.handler.js';

@Module({
  controllers: [FlowsController],
  providers: [ListFlowsHandler, GetFlowHandler, GetOutlineHandler],
})
export class FlowsModule {}
