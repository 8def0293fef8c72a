import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import type { EntitlementSnapshot } from '../../domain/entitlements/entitlement-snapshot.js';
import { accountMessages } from '../../domain/messages/en/account.js';
import type { SignedPurchase } from '../../infra/apple/app-store.js';
import { Problem } from '../http/problem.js';
import { SignedMessages } from './signed-messages.js';
import { Subscriptions } from './subscriptions.js';

export class ClaimPurchase extends Command<EntitlementSnapshot> {
  constructor(
    readonly userId: string,
    readonly purchase: SignedPurchase,
  ) {
    super();
  }
}

@CommandHandler(ClaimPurchase)
export class ClaimPurchaseHandler implements ICommandHandler<ClaimPurchase> {
  constructor(
    private readonly messages: SignedMessages,
    private readonly subscriptions: Subscriptions,
  ) {}

  async execute({ userId, purchase }: ClaimPurchase): Promise<EntitlementSnapshot> {
    const report = await this.messages.read((appStore) => appStore.readPurchase(purchase));
    if (report === undefined) throw new Problem('UNKNOWN_PRODUCT');
    const { ownerId, snapshot } = await this.subscriptions.record(report, userId);
    if (ownerId !== null && ownerId !== userId) throw new Problem('SUBSCRIPTION_TAKEN');
    if (snapshot === undefined) throw new Problem('UNAUTHORIZED', accountMessages.gone());
    return snapshot;
  }
}
