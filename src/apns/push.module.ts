import { Module } from '@nestjs/common';
import { AccountsModule } from '../accounts/accounts.module.js';
import { NotificationLogController } from './notification-log.controller.js';
import { PushController } from './push.controller.js';

@Module({
  imports: [AccountsModule],
  controllers: [PushController, NotificationLogController],
})
export class PushModule {}
