import { Module } from '@nestjs/common';
import { EventsController } from './events.controller.js';
import { FeedRecords } from './feed-records.js';

@Module({ controllers: [EventsController], providers: [FeedRecords] })
export class AnalyticsModule {}
