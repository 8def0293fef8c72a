import { Module } from '@nestjs/common';
import { AccountsModule } from '../accounts/accounts.module.js';
import { GateHits } from './gate-hits.js';
import { TelemetryController } from './telemetry.controller.js';

@Module({
  imports: [AccountsModule],
  controllers: [TelemetryController],
  providers: [GateHits],
  exports: [GateHits],
})
export class TelemetryModule {}
