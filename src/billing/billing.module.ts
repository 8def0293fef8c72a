import { Module } from '@nestjs/common';
import { BillingController } from './billing.controller.js';
import { ClaimPurchaseHandler } from './claim-purchase.handler.js';
import { ReceiveNotificationHandler } from './receive-notification.handler.js';
import { SignedMessages } from './signed-messages.js';
import { Subscriptions } from './subscriptions.js';

@Module({
  controllers: [BillingController],
  providers: [SignedMessages, Subscriptions, ClaimPurchaseHandler, ReceiveNotificationHandler],
})
export class BillingModule {}
