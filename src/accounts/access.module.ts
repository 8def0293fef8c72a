import { Module } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { AdminAccessModule } from '../admin/admin-access.module.js';
import { AccessGuard } from './access.guard.js';
import { Sessions } from './sessions.js';
import { Tokens } from './tokens.js';

/** Guards every route of a node, whatever its role. */
@Module({
  imports: [AdminAccessModule],
  providers: [{ provide: APP_GUARD, useClass: AccessGuard }, Sessions, Tokens],
  exports: [Sessions, Tokens],
})
export class AccessModule {}
