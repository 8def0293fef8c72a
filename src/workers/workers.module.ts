import { Module } from '@nestjs/common';
import { FeedRecords } from '../analytics/feed-records.js';
import { Workers } from './workers.js';

@Module({ providers: [Workers, FeedRecords] })
export class WorkersModule {}
