import { Module } from '@nestjs/common';
import { ErasureModule } from '../accounts/erasure/erasure.module.js';
import { FeedRecords } from '../analytics/feed-records.js';
import { SubscriptionOutboxJob } from '../billing/subscription-outbox.job.js';
import { Subscriptions } from '../billing/subscriptions.js';
import { DeliveryJob } from '../inbox/delivery.job.js';
import { DeliveryReactor } from '../inbox/delivery.reactor.js';
import { MediaWorkModule } from '../media/media-work.module.js';
import { NoticeExpiryJob } from '../notices/notice-expiry.job.js';
import { PushWorkModule } from '../apns/push-work.module.js';
import { MirrorJob } from '../shares/mirror.job.js';
import { Workers } from './workers.js';

@Module({
  imports: [PushWorkModule, ErasureModule, MediaWorkModule],
  providers: [
    Workers,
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
