import { Module } from '@nestjs/common';
import { AccountsModule } from '../accounts/accounts.module.js';
import { SyncModule } from '../sync/sync.module.js';
import { AdminAccessModule } from './admin-access.module.js';
import { AuditController } from './audit/audit.controller.js';
import { ErrorQueue } from './errors/error-queue.js';
import { ErrorsController } from './errors/errors.controller.js';
import { KeysController } from './keys/keys.controller.js';
import { OverviewController } from './traffic/overview.controller.js';
import { TrafficReports } from './traffic/traffic-reports.js';
import { TrafficModule } from './traffic/traffic.module.js';
import { UserLogController } from './users/user-log.controller.js';
import { UserLog } from './users/user-log.js';

@Module({
  imports: [AccountsModule, AdminAccessModule, SyncModule, TrafficModule],
  controllers: [
    KeysController,
    AuditController,
    UserLogController,
    ErrorsController,
    OverviewController,
  ],
  providers: [UserLog, ErrorQueue, TrafficReports],
})
export class AdminModule {}
