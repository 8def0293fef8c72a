import { Module } from '@nestjs/common';
import { AccountsModule } from '../accounts/accounts.module.js';
import { TrafficModule } from '../admin/traffic/traffic.module.js';
import { PushModule } from '../push/push.module.js';
import { TelemetryModule } from '../telemetry/telemetry.module.js';
import { EventStreams } from './live/event-streams.js';
import { LiveHub } from './live/live-hub.js';
import { PullEventsHandler } from './pull-events.handler.js';
import { Pages } from './pull/pages.js';
import { PushOpsHandler } from './push-ops.handler.js';
import { SummariseHandler } from './summarise.handler.js';
import { SyncController } from './sync.controller.js';

@Module({
  imports: [AccountsModule, TrafficModule, PushModule, TelemetryModule],
  controllers: [SyncController],
  providers: [Pages, LiveHub, EventStreams, PushOpsHandler, PullEventsHandler, SummariseHandler],
  exports: [LiveHub, Pages],
})
export class SyncModule {}
