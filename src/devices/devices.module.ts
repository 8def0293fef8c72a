import { Module } from '@nestjs/common';
import { AccountsModule } from '../accounts/accounts.module.js';
import { AdminDevicesController } from './admin-devices.controller.js';
import { CommandBoard } from './command-board.js';
import { CommandResultsController } from './command-results.controller.js';
import { DeviceCommands } from './device-commands.js';
import { DeviceList } from './device-list.js';
import { DeviceReports } from './device-reports.js';

@Module({
  imports: [AccountsModule],
  controllers: [AdminDevicesController, CommandResultsController],
  providers: [CommandBoard, DeviceCommands, DeviceList, DeviceReports],
  exports: [CommandBoard, DeviceReports],
})
export class DevicesModule {}
