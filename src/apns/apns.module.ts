import { Module } from '@nestjs/common';
import { AccountsModule } from '../accounts/accounts.module.js';
import { NotificationLogController } from './notification-log.controller.js';
import { DeviceTokenController } from './device-token.controller.js';

@Module({
  imports: [AccountsModule],
  controllers: [DeviceTokenController, NotificationLogController],
})
export class ApnsModule {}
