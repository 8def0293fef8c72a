import { Module } from '@nestjs/common';
import { ErasureModule } from '../accounts/erasure/erasure.module.js';
import { FeedRecords } from '../analytics/feed-records.js';
import { SubscriptionOutboxJob } from '../billing/subscription-outbox.job.js';
import { Subscriptions } from '../billing/subscriptions.js';
import { DeliveryJob } from '../sharing/inbox/delivery.job.js';
import { DeliveryReactor } from '../sharing/inbox/delivery.reactor.js';
import { MediaWorkModule } from '../media/media-work.module.js';
import { NoticeExpiryJob } from '../notices/notice-expiry.job.js';
import { ApnsWorkModule } from '../apns/apns-work.module.js';
import { MirrorJob } from '../sharing/folders/mirror.job.js';
import { Housekeeping } from './housekeeping.js';
import { Workers } from './workers.js';

@Module({
  imports: [ApnsWorkModule, ErasureModule, MediaWorkModule],
  providers: [
    Workers,
    Housekeeping,
    FeedRecords,
    Subscriptions,
    SubscriptionOutboxJob,
    MirrorJob,
    DeliveryReactor,
    DeliveryJob,
    NoticeExpiryJob,
  ],
})
export class WorkersModule {}
