import { Module } from '@nestjs/common';
import { AccountsModule } from '../accounts/accounts.module.js';
import { SyncModule } from '../sync/sync.module.js';
import { ErrorQueue } from './errors/error-queue.js';
import { ErrorsController } from './errors/errors.controller.js';
import { TrafficReports } from './traffic/traffic-reports.js';
import { TrafficController } from './traffic/traffic.controller.js';
import { TrafficModule } from './traffic/traffic.module.js';
import { UserLogController } from './users/user-log.controller.js';
import { UserLog } from './users/user-log.js';

@Module({
  imports: [AccountsModule, SyncModule, TrafficModule],
  controllers: [UserLogController, ErrorsController, TrafficController],
  providers: [UserLog, ErrorQueue, TrafficReports],
})
export class AdminModule {}
