import { Module } from '@nestjs/common';
import { AccountsModule } from '../accounts/accounts.module.js';
import { TrafficModule } from '../admin/traffic/traffic.module.js';
import { DevicesModule } from '../devices/devices.module.js';
import { TelemetryModule } from '../telemetry/telemetry.module.js';
import { DevicePages } from './live/device-pages.js';
import { EventStreams } from './live/event-streams.js';
import { LiveHub } from './live/live-hub.js';
import { PullEventsHandler } from './pull-events.handler.js';
import { Pages } from './pull/pages.js';
import { PushOpsHandler } from './push-ops.handler.js';
import { SummariseHandler } from './summarise.handler.js';
import { SyncController } from './sync.controller.js';

@Module({
  imports: [AccountsModule, TrafficModule, DevicesModule, TelemetryModule],
  controllers: [SyncController],
  providers: [
    Pages,
    DevicePages,
    LiveHub,
    EventStreams,
    PushOpsHandler,
    PullEventsHandler,
    SummariseHandler,
  ],
  exports: [LiveHub, Pages],
})
export class SyncModule {}
