import { Body, Controller, Post, UseGuards } from '@nestjs/common';
import { CommandBus } from '@nestjs/cqrs';
import { ApiTags } from '@nestjs/swagger';
import type { EntitlementSnapshot } from '../../domain/entitlements/entitlement-snapshot.js';
import { TextField } from '../http/dto-fields.js';
import { CurrentCaller, Route, type Caller } from '../http/route.js';
import { ClaimPurchase } from './claim-purchase.handler.js';
import { ReceiveNotification } from './receive-notification.handler.js';
import { BillingGuard } from './signed-messages.js';

/** A notification nests three certificate chains, which takes it past the usual limit. */
const SIGNED_BODY_BYTES = 128 * 1024;

class PurchaseDto {
  static readonly maxBytes = SIGNED_BODY_BYTES;

  @TextField(1, SIGNED_BODY_BYTES, { description: "The transaction's `jwsRepresentation`." })
  signedTransaction!: string;

  @TextField(1, SIGNED_BODY_BYTES, {
    optional: true,
    description: "The `jwsRepresentation` of the subscription's renewal info.",
  })
  signedRenewalInfo?: string;
}

class AppStoreNotificationDto {
  static readonly maxBytes = SIGNED_BODY_BYTES;

  @TextField(1, SIGNED_BODY_BYTES)
  signedPayload!: string;
}

@ApiTags('Plans')
@Controller('v1/billing/app-store')
@UseGuards(BillingGuard)
export class BillingController {
  constructor(private readonly commands: CommandBus) {}

  @Post('transactions')
  @Route({
    access: 'user',
    summary: 'Send a purchase, or restore one',
    answer: 'Entitlements',
    limit: { count: 120, seconds: 600 },
  })
  claim(
    @CurrentCaller() { userId }: Caller,
    @Body() body: PurchaseDto,
  ): Promise<EntitlementSnapshot> {
    return this.commands.execute(new ClaimPurchase(userId, body));
  }

  @Post('notifications')
  @Route({
    access: 'public',
    summary: 'Receive an App Store Server Notification, version 2',
    description: "Apple calls this. The payload's signature stands in for a token.",
  })
  receive(@Body() { signedPayload }: AppStoreNotificationDto): Promise<void> {
    return this.commands.execute(new ReceiveNotification(signedPayload));
  }
}
