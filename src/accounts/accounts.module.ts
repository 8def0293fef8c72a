import { Module } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { CatalogWritesModule } from '../catalog/catalog-writes.module.js';
import { AccessGuard } from './access.guard.js';
import { AccountsController } from './accounts.controller.js';
import { LogInHandler } from './log-in.handler.js';
import { RefreshHandler } from './refresh.handler.js';
import { Sessions } from './sessions.js';
import { SignUpHandler } from './sign-up.handler.js';
import { Tokens } from './tokens.js';

@Module({
  imports: [CatalogWritesModule],
  controllers: [AccountsController],
  providers: [
    { provide: APP_GUARD, useClass: AccessGuard },
    Tokens,
    Sessions,
    SignUpHandler,
    LogInHandler,
    RefreshHandler,
  ],
  exports: [Sessions],
})
export class AccountsModule {}
