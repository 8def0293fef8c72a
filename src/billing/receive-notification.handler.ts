import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { SignedMessages } from './signed-messages.js';
import { Subscriptions } from './subscriptions.js';

export class ReceiveNotification extends Command<void> {
  constructor(readonly signedPayload: string) {
    super();
  }
}

@CommandHandler(ReceiveNotification)
export class ReceiveNotificationHandler implements ICommandHandler<ReceiveNotification> {
  constructor(
    private readonly messages: SignedMessages,
    private readonly subscriptions: Subscriptions,
  ) {}

  async execute({ signedPayload }: ReceiveNotification): Promise<void> {
    const report = await this.messages.read((appStore) => appStore.readNotification(signedPayload));
    if (report !== undefined) await this.subscriptions.record(report);
  }
}
