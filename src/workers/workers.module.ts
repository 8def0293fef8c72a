import { Module } from '@nestjs/common';
import { FeedRecords } from '../analytics/feed-records.js';
import { SubscriptionOutboxJob } from '../billing/subscription-outbox.job.js';
import { Subscriptions } from '../billing/subscriptions.js';
import { Workers } from './workers.js';

@Module({ providers: [Workers, FeedRecords, Subscriptions, SubscriptionOutboxJob] })
export class WorkersModule {}
