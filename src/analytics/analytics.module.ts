import { Module } from '@nestjs/common';
import { SeedModule } from '../seed/seed.module.js';
import { TelemetryModule } from '../telemetry/telemetry.module.js';
import { EventsController } from './events.controller.js';
import { FeedReader } from './feed-reader.js';
import { FeedRecords } from './feed-records.js';
import { MetricsController } from './metrics.controller.js';

@Module({
  imports: [TelemetryModule, SeedModule],
  controllers: [EventsController, MetricsController],
  providers: [FeedRecords, FeedReader],
})
export class AnalyticsModule {}
