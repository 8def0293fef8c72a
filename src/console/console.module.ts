import { Module } from '@nestjs/common';
import { AccountsModule } from '../accounts/accounts.module.js';
import { ConsoleAssets } from './console-assets.js';
import { ConsoleController } from './console.controller.js';
import { DirectoryController } from './directory.controller.js';
import { PlaygroundController } from './playground.controller.js';

@Module({
  imports: [AccountsModule],
  controllers: [ConsoleController, DirectoryController, PlaygroundController],
  providers: [ConsoleAssets],
})
export class ConsoleModule {}
