import { Module } from '@nestjs/common';
import { GetMaintenanceHandler } from './get-maintenance.handler.js';
import { GetSessionHandler } from './get-session.handler.js';
import { GetStatsHandler } from './get-stats.handler.js';
import { ListSessionsHandler } from './list-sessions.handler.js';
import { PracticeController } from './practice.controller.js';
import { UserDays } from './user-days.js';

@Module({
  controllers: [PracticeController],
  providers: [
    UserDays,
    ListSessionsHandler,
    GetSessionHandler,
    GetStatsHandler,
    GetMaintenanceHandler,
  ],
  exports: [UserDays],
})
export class PracticeModule {}
