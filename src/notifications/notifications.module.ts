import { Module } from '@nestjs/common';
import { PracticeModule } from '../practice/practice.module.js';
import { GetPlanHandler } from './get-plan.handler.js';
import { NotificationStates } from './notification-states.js';
import { NotificationsController } from './notifications.controller.js';

@Module({
  imports: [PracticeModule],
  controllers: [NotificationsController],
  providers: [GetPlanHandler, NotificationStates],
})
export class NotificationsModule {}
